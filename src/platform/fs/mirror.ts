/** Folders whose whole content ws derives. */
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { asWsError } from "../error.ts";
import {
  commit,
  ifPresent,
  listFolder,
  lstatIfExists,
  makeFolder,
  remove,
  writeAtomically,
} from "./files.ts";

/** Relative, with forward slashes. A link counts as a file. */
export function filesBelow(dir: string): string[] {
  return listFolder(dir).flatMap((it) =>
    it.isDirectory() ? filesBelow(join(dir, it.name)).map((path) => `${it.name}/${path}`) : it.name,
  );
}

/** One rename serves all the files. */
function create(dir: string, files: ReadonlyMap<string, string>): void {
  const draft = `${dir}.tmp`;
  try {
    remove(draft);
    for (const folder of new Set([".", ...[...files.keys()].map(dirname)]))
      makeFolder(join(draft, folder));
    for (const [path, text] of files) writeFileSync(`${draft}/${path}`, text);
    commit(draft, dir);
  } catch (error) {
    remove(draft);
    throw asWsError(error, dir);
  }
}

function update(dir: string, files: ReadonlyMap<string, string>): void {
  const due = new Map([...files].map(([path, text]) => [path.replaceAll(sep, "/"), text]));
  for (const path of filesBelow(dir)) {
    const [file, text] = [`${dir}/${path}`, due.get(path)];
    if (text === undefined) remove(file);
    else if (ifPresent(() => readFileSync(file, "utf8")) === text) due.delete(path);
  }
  for (const [path, text] of due) writeAtomically(join(dir, path), text);
}

/** By the name of a folder, the path and the text of each file in it. */
export type Folders = Readonly<Record<string, readonly (readonly [path: string, text: string])[]>>;

/** Makes each folder in `parent` hold just its files. One that is right already keeps its time. */
export function mirror(parent: string, folders: Folders): void {
  for (const [name, files] of Object.entries(folders)) {
    const dir = join(parent, name);
    (lstatIfExists(dir) ? update : create)(dir, new Map(files));
  }
}
