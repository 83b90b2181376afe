/** Puts a list of entries on the disk, as a zip or as plain files. Either appears whole. */
import { chmodSync, constants, copyFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { writeZip, type ZipItem } from "../formats/archive/zip/write.ts";
import { track } from "../platform/events.ts";
import { lstatIfExists, makeFolder, move } from "../platform/fs/files.ts";
import type { Scratch } from "../platform/fs/scratch.ts";
import type { Session } from "../session/session.ts";

export async function saveZip(
  session: Session,
  scratch: Scratch,
  file: string,
  items: readonly ZipItem[],
): Promise<void> {
  const draft = scratch.next();
  await track(session.emit, { verb: "pack", subject: basename(file) }, (advance) =>
    writeZip(draft, items, session.pool, advance),
  );
  move(draft, file);
}

/** Replaces each file or folder at the top of `items` in `dir`. The items must be files. */
export function saveFiles(scratch: Scratch, dir: string, items: readonly ZipItem[]): void {
  const draft = scratch.next();
  for (const { path, source, kind } of items) {
    const file = join(draft, path);
    makeFolder(dirname(file));
    if (typeof source === "string") copyFileSync(source, file, constants.COPYFILE_FICLONE);
    else writeFileSync(file, source);
    chmodSync(file, kind === "executable" ? 0o755 : 0o644);
  }
  for (const top of new Set(items.map(({ path }) => path.split("/")[0] ?? path))) {
    if (lstatIfExists(join(dir, top))?.isDirectory()) move(join(dir, top), scratch.next());
    move(join(draft, top), join(dir, top));
  }
}
