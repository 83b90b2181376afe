/** Makes a package's zip, unless the one that is there was made from the same files. */
import { join } from "node:path";
import type { ZipItem } from "../formats/archive/zip/write.ts";
import { type Digests, digestOf, digestsOfFile, keyOf } from "../platform/digest.ts";
import { DerivedFile } from "../platform/fs/derived.ts";
import { Inputs } from "../platform/fs/inputs.ts";
import type { Session } from "../session/session.ts";
import { workspaceScratch } from "../workspace/root.ts";
import { stateDir } from "../workspace/state.ts";
import { saveZip } from "./write-items.ts";

export interface Zip extends Digests {
  readonly file: string;
  /** Where it lies: at `file`, or in scratch space. */
  readonly source: string;
  readonly entries: number;
  readonly upToDate: boolean;
}

/** A plan needs the zips' digests, so it has them made in scratch space. */
export type ZipDestination = "in place" | "scratch";

export async function ensureZip(
  session: Session,
  root: string,
  file: string,
  items: readonly ZipItem[],
  destination: ZipDestination,
): Promise<Zip> {
  const contents = items.map(({ path, kind, source }) => [
    path,
    kind,
    typeof source === "string" ? source : digestOf(source),
  ]);
  const receipt = new DerivedFile<Digests>(
    join(stateDir(root), "packages", `${keyOf(file)}.json`),
    [keyOf(contents, 64)],
  );
  const entries = items.length;
  const known = receipt.read({})?.value;
  if (known) return { file, source: file, entries, upToDate: true, ...known };
  const inputs = new Inputs({});
  for (const { source } of items) if (typeof source === "string") inputs.fileState(source);
  const scratch = workspaceScratch(session, root);
  const target = destination === "in place" ? file : scratch.next();
  await saveZip(session, scratch, target, items);
  const value = digestsOfFile(target);
  inputs.fileState(file);
  if (target === file) receipt.write({ value, inputs: inputs.observations });
  return { file, source: target, entries, upToDate: false, ...value };
}
