/** Takes the builder's folders out of what an ELF file tells the loader. */
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { loaderPatches, readDynamicSection } from "../../../formats/elf.ts";
import { WsError } from "../../../platform/error.ts";
import { isSharedObject } from "../../usage/library-files.ts";
import { isForOtherMachines } from "./machines.ts";
import type { PathPattern } from "./path-pattern.ts";

/** A folder that only the machine which builds has. */
export interface LocalFolder {
  readonly dir: string;
  readonly isInstallTree?: boolean;
  /** Whether programs must go on finding a dependency there. */
  readonly isInUse?: boolean;
}

function relocatedRunPath(runPath: string, path: string, local: PathPattern<LocalFolder>): string {
  const entries = runPath.split(":").flatMap((entry) => {
    const found = entry.startsWith("/") ? local.split(entry) : undefined;
    // An empty entry means the current folder.
    if (!found) return entry || [];
    if (!found.folder.isInstallTree)
      return found.folder.isInUse && !isSharedObject(path) ? entry : [];
    const way = posix.relative(posix.dirname(`/${path}`), found.rest || "/");
    return way ? `$ORIGIN/${way}` : "$ORIGIN";
  });
  return [...new Set(entries)].join(":");
}

/**
 * The file's new content, or undefined if it needs none. `path` is its place in the tree. A RUNPATH
 * becomes an RPATH, or it would hide the program's RPATH from what a library needs in turn.
 */
export function relocatedElf(
  file: string,
  path: string,
  local: PathPattern<LocalFolder>,
): Buffer | undefined {
  const { rpath = "", runpath = rpath } = readDynamicSection(file) ?? {};
  if (isForOtherMachines(path) && local.matches(runpath).length === 0) return undefined;
  const patches = loaderPatches(file, {
    runPath: (old) => relocatedRunPath(old, path, local),
    // A library without a soname is needed by the path at which it was linked.
    library: (name) => (name.startsWith("/") && local.split(name) ? posix.basename(name) : name),
  });
  if (!patches) {
    throw new WsError("native.notRelocatable", `${file} has no room for a relative run path`, {
      details: [runpath],
      hint: "link it with a run path that starts with $ORIGIN",
    });
  }
  if (patches.length === 0) return undefined;
  const content = readFileSync(file);
  for (const { offset, bytes } of patches) content.set(bytes, offset);
  return content;
}
