/** Writes one batch of a tree's files, on a worker. */
import { type Extraction, extract } from "../../formats/archive/extract.ts";
import type { Job } from "../../platform/process/worker-pool.ts";
import { reuseFile } from "./reusable-trees.ts";

export interface Batch extends Extraction {
  /** A tree that was unpacked from the same archive. */
  readonly earlierTree?: string;
}

function writeBatch(batch: Batch): Promise<void> {
  const { earlierTree, into, readonly } = batch;
  // A file that is shared with another tree cannot have a time of its own.
  const entries = batch.entries.filter(
    (it) =>
      !earlierTree || it.modified !== undefined || !reuseFile(earlierTree, into, it, readonly),
  );
  return extract({ ...batch, entries });
}

export const writeBatchJob: Job<Batch, void> = { name: "write batch", run: writeBatch };
