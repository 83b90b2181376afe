/** Folders whose whole content ws derives. */
import { join } from "node:path";
import { listFolder, makeFolder, remove, writeIfChanged } from "./files.ts";

/** Relative, with forward slashes. A link counts as a file. */
export function filesBelow(dir: string): string[] {
  return listFolder(dir).flatMap((it) =>
    it.isDirectory() ? filesBelow(join(dir, it.name)).map((path) => `${it.name}/${path}`) : it.name,
  );
}

/** Makes the folder hold just these files. One that is right already keeps its time. */
export function mirror(dir: string, files: ReadonlyMap<string, string>): void {
  const wanted = new Set([...files.keys()].map((path) => join(dir, path)));
  for (const path of filesBelow(dir)) if (!wanted.has(join(dir, path))) remove(join(dir, path));
  makeFolder(dir);
  for (const [path, text] of files) writeIfChanged(join(dir, path), text);
}
