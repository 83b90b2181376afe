/** Folders whose whole content ws derives. */
import { readFileSync, readlinkSync, symlinkSync, writeFileSync } from "node:fs";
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

/** A file's text, or where a symbolic link leads. */
type Content = string | { readonly linkTo: string };

export type MirroredFile = readonly [path: string, content: Content];

/** Relative, with forward slashes. A link counts as a file. */
export function filesBelow(dir: string): string[] {
  return listFolder(dir).flatMap((it) =>
    it.isDirectory() ? filesBelow(join(dir, it.name)).map((path) => `${it.name}/${path}`) : it.name,
  );
}

/** One rename serves all the files. */
function create(dir: string, files: ReadonlyMap<string, Content>): void {
  const draft = `${dir}.tmp`;
  try {
    remove(draft);
    for (const folder of new Set([".", ...[...files.keys()].map(dirname)]))
      makeFolder(join(draft, folder));
    for (const [path, content] of files) {
      if (typeof content === "string") writeFileSync(`${draft}/${path}`, content);
      else symlinkSync(content.linkTo, `${draft}/${path}`);
    }
    commit(draft, dir);
  } catch (error) {
    remove(draft);
    throw asWsError(error, dir);
  }
}

function holds(file: string, content: Content): boolean {
  const isLink = lstatIfExists(file)?.isSymbolicLink();
  if (typeof content !== "string") return isLink === true && readlinkSync(file) === content.linkTo;
  return !isLink && ifPresent(() => readFileSync(file, "utf8")) === content;
}

function link(file: string, target: string): void {
  remove(file);
  makeFolder(dirname(file));
  try {
    symlinkSync(target, file);
  } catch (error) {
    throw asWsError(error, file);
  }
}

function update(dir: string, files: ReadonlyMap<string, Content>): void {
  const due = new Map([...files].map(([path, content]) => [path.replaceAll(sep, "/"), content]));
  for (const path of filesBelow(dir)) {
    const [file, content] = [`${dir}/${path}`, due.get(path)];
    if (content === undefined) remove(file);
    else if (holds(file, content)) due.delete(path);
  }
  for (const [path, content] of due) {
    if (typeof content === "string") writeAtomically(join(dir, path), content);
    else link(join(dir, path), content.linkTo);
  }
}

/** By the name of a folder, the files in it. */
export type Folders = Readonly<Record<string, readonly MirroredFile[]>>;

/** Makes each folder in `parent` hold just its files. One that is right already keeps its time. */
export function mirror(parent: string, folders: Folders): void {
  for (const [name, files] of Object.entries(folders)) {
    const dir = join(parent, name);
    (lstatIfExists(dir) ? update : create)(dir, new Map(files));
  }
}
