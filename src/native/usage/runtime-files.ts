/** The files that a program needs to start, given the libraries that it is linked to. */
import { basename, dirname, join, resolve } from "node:path";
import { type DynamicSection, readDynamicSection } from "../../formats/elf.ts";
import { isWithin } from "../../platform/fs/paths.ts";
import type { GraphContext } from "../graph/context.ts";
import type { Library } from "../graph/library.ts";
import { isSharedObject } from "./library-files.ts";

type RuntimeNeeds = Pick<Library, "runtimeFiles" | "neededByRunPath" | "sonames">;

/** A module's copies of these must not replace those that the program was compiled for. */
const COMPILER_RUNTIME = /^(ld-linux.*|lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+))\.so\b/;

export function dynamicSectionOf(
  file: string,
  { files, inputs }: GraphContext,
): DynamicSection | undefined {
  if (!files.isFile(file)) return undefined;
  inputs.fileState(file);
  return readDynamicSection(file);
}

/** For formats whose needs ws does not read: a library under all its names, and every DLL. */
function byName(file: string, { files, target }: GraphContext): string[] {
  const folder = dirname(file);
  if (target.machine.os === "windows") {
    const bin = folder.replace(/^(.*[/\\])lib(64)?(?=[/\\]|$)/, "$1bin");
    return [folder, bin].flatMap((dir) => files.matching(dir, "*.dll"));
  }
  const stem = basename(file).replace(/(\.\d+)*\.(so(\.\d+)*|dylib)$/, "");
  return isSharedObject(file) ? files.matching(folder, `${stem}.*`).filter(isSharedObject) : [];
}

function foldersSearchedBy(file: string, { rpath, runpath }: DynamicSection): string[] {
  const relative = (runpath ?? rpath ?? "")
    .split(":")
    .flatMap((entry) => /^\$(?:ORIGIN|\{ORIGIN\})(.*)/.exec(entry)?.[1] ?? []);
  return [dirname(file), ...relative.map((it) => resolve(dirname(file), `./${it}`))];
}

/** Each shared library under its soname, and those in `home` that it needs in turn. */
export function runtimeNeedsOf(
  linkFiles: readonly string[],
  home: string,
  context: GraphContext,
): RuntimeNeeds {
  const runtimeFiles = new Set<string>();
  const neededByRunPath = new Set<string>();
  const sonames = new Map<string, string>();
  const find = (name: string, folders: readonly string[]): string | undefined =>
    folders.map((it) => join(it, basename(name))).find((it) => context.files.isFile(it));
  for (const file of linkFiles) {
    const section = isSharedObject(file) ? dynamicSectionOf(file, context) : undefined;
    if (!section) {
      for (const each of byName(file, context)) runtimeFiles.add(each);
      continue;
    }
    const soname = basename(section.soname ?? file);
    const loaded = find(soname, [dirname(file)]);
    if (!loaded) sonames.set(file, soname);
    runtimeFiles.add(loaded ?? file);
  }
  // The loop also visits the files that it adds.
  for (const file of runtimeFiles) {
    const section = dynamicSectionOf(file, context);
    if (!section) continue;
    const folders = [...foldersSearchedBy(file, section), ...linkFiles.map(dirname)].filter((it) =>
      isWithin(home, it),
    );
    for (const name of section.needed.filter((it) => !COMPILER_RUNTIME.test(it))) {
      if (section.runpath !== undefined) neededByRunPath.add(name);
      const found = find(name, folders);
      if (found) runtimeFiles.add(found);
    }
  }
  return { runtimeFiles: [...runtimeFiles], neededByRunPath: [...neededByRunPath], sonames };
}
