/** Writes one batch of a tree's files, on a worker. */
import { type Extraction, extract } from "../../formats/archive/zip/extract.ts";
import type { Job } from "../../platform/process/worker-pool.ts";
import { takeOver } from "./reusable-trees.ts";

export interface Batch extends Extraction {
  /** A tree that was unpacked from the same zip. */
  readonly donor?: string;
}

function fill(batch: Batch): Promise<void> {
  const { donor, into, readonly } = batch;
  const entries = batch.entries.filter((it) => !donor || !takeOver(donor, into, it, readonly));
  return extract({ ...batch, entries });
}

export const fillJob: Job<Batch, void> = { name: "fill", run: fill };
