/** Makes a package's zip, unless the one that is there was made from the same files. */
import { statSync } from "node:fs";
import { join } from "node:path";
import type { ZipItem } from "../formats/archive/zip/write.ts";
import { BUILD } from "../platform/build.ts";
import { type Digests, digestOf, digestsOfFile, keyOf } from "../platform/digest.ts";
import { lstatIfExists, readDerived, writeAtomically } from "../platform/fs/files.ts";
import type { Session } from "../session/session.ts";
import { workspaceScratch } from "../workspace/root.ts";
import { stateDir } from "../workspace/state.ts";
import { saveZip } from "./write-items.ts";

export interface Zip extends Digests {
  readonly file: string;
  readonly entries: number;
  readonly upToDate: boolean;
}

interface Receipt {
  readonly digests: Digests;
  readonly version: 1;
  readonly inputs: string;
  readonly output: string;
}

/** The change time moves with any write, even one that keeps the size and restores the date. */
function stateOf(file: string): string {
  const { size, mtimeMs, ctimeMs, ino } = statSync(file);
  return [size, mtimeMs, ctimeMs, ino].join();
}

/** A dry run makes the zip in the system's scratch space, because its digest is needed. */
export async function ensureZip(
  session: Session,
  root: string,
  file: string,
  items: readonly ZipItem[],
): Promise<Zip> {
  const receiptFile = join(stateDir(root), "packages", `${keyOf(file)}.json`);
  const states = items.map(({ path, kind, source }) => {
    return [path, kind, typeof source === "string" ? [source, stateOf(source)] : digestOf(source)];
  });
  const inputs = keyOf([BUILD.id, states], 64);
  const receipt = readDerived<Receipt>(receiptFile, 1);
  const entries = items.length;
  if (receipt?.inputs === inputs && lstatIfExists(file) && receipt.output === stateOf(file)) {
    return { file, entries, upToDate: true, ...receipt.digests };
  }
  const scratch = workspaceScratch(session, root);
  const target = session.settings.dryRun ? scratch.next() : file;
  await saveZip(session, scratch, target, items);
  const digests = digestsOfFile(target);
  if (target === file)
    writeAtomically(
      receiptFile,
      JSON.stringify({ version: 1, inputs, output: stateOf(file), digests }),
    );
  return { file, entries, upToDate: false, ...digests };
}
