/** Links to folders on every system, and what stands in for them where a disk has none. */
import * as fs from "node:fs";
import { dirname, isAbsolute, join, relative, resolve } from "node:path";
import { errorCode, WsError } from "../error.ts";
import { isFolder, lstatIfExists, makeFolder, remove, rename, uniqueName } from "./files.ts";
import { pathKey, realPath } from "./paths.ts";

export type LinkMode = "link" | "hardlink" | "copy";

const WINDOWS = process.platform === "win32";
/** To delete a hard link, Node on Windows makes the file writable, in the cache too. */
const FALLBACK: LinkMode = WINDOWS ? "copy" : "hardlink";
const UNSUPPORTED = ["EPERM", "ENOTSUP", "ENOSYS", "EINVAL", "EISDIR", "UNKNOWN"];

/** Junctions need no privilege, but lead only to folders on local disks. */
function createLink(target: string, path: string): void {
  const toFile = lstatIfExists(target) !== undefined && !isFolder(target);
  const type = toFile ? "file" : target.startsWith("\\\\") ? "dir" : "junction";
  fs.symlinkSync(target, path, WINDOWS ? type : undefined);
}

/** The setting of WS_LINK_MODE, or else what the disk of `probe`, a free path, can do. */
export function linkModeOf(setting: string | undefined, probe: () => string): LinkMode {
  if (setting === "link" || setting === "hardlink" || setting === "copy") return setting;
  if (setting) {
    throw new WsError("usage.environment", `WS_LINK_MODE cannot be "${setting}"`, {
      hint: "choose from: link, hardlink, copy",
    });
  }
  const path = probe();
  try {
    createLink(dirname(path), path);
    return lstatIfExists(path)?.isSymbolicLink() ? "link" : FALLBACK;
  } catch (error) {
    if (UNSUPPORTED.includes(errorCode(error) ?? "")) return FALLBACK;
    throw error;
  } finally {
    remove(path);
  }
}

/** How to write a link within a workspace so that it survives a move, where the system allows. */
export function portableTarget(path: string, target: string): string {
  if (WINDOWS) return target;
  const parent = dirname(path);
  // Behind a link of the user's, `..` leads somewhere else than it seems to.
  return realPath(parent) === parent ? relative(parent, target) : target;
}

/** The target as it was written, or undefined if the path is not a link. */
export function targetOf(path: string): string | undefined {
  if (!lstatIfExists(path)?.isSymbolicLink()) return undefined;
  const target = fs.readlinkSync(path);
  return WINDOWS && isAbsolute(target) ? resolve(target) : target;
}

export function leadsTo(path: string, target: string): boolean {
  return pathKey(targetOf(path) ?? "") === pathKey(target);
}

/** Makes a link. One that is there already is replaced, where possible without a gap. */
export function setLink(path: string, target: string): void {
  makeFolder(dirname(path));
  if (WINDOWS) remove(path);
  if (!lstatIfExists(path)) return void createLink(target, path);
  const draft = `${path}.${uniqueName()}.tmp`;
  createLink(target, draft);
  rename(draft, path);
}

/** Copies a file or folder. With `hardlink`, files share their content where the disk allows. */
export function replicate(from: string, to: string, mode: "hardlink" | "copy"): void {
  if (!isFolder(from)) {
    try {
      if (mode === "hardlink") return void fs.linkSync(from, to);
    } catch {
      // Another disk, or one without hard links either.
    }
    return void fs.copyFileSync(from, to, fs.constants.COPYFILE_FICLONE);
  }
  makeFolder(to);
  for (const entry of fs.readdirSync(from, { withFileTypes: true })) {
    const [source, copy] = [join(from, entry.name), join(to, entry.name)];
    if (!entry.isSymbolicLink()) replicate(source, copy, mode);
    else if (!fs.existsSync(source) || realPath(from).startsWith(realPath(source))) continue;
    else replicate(realPath(source), copy, mode);
  }
}
