import { type ArchiveFile, damagedArchive, unsafeEntry } from "./archive.ts";

/** No system takes a longer path. */
const LONGEST_NAME = 4096;
const WINDOWS_RESERVED = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)|[<>:"|?*\p{Cc}]|[. ]$/iu;

/** The path below the tree that a name stands for; empty for the tree itself. */
export function entryPath(archive: ArchiveFile, name: string): string {
  if (/^[/\\]+$/.test(name)) return "";
  if (/^([/\\]|[a-z]:)/i.test(name)) throw unsafeEntry(archive, name, "is an absolute path");
  if (name.length > LONGEST_NAME)
    throw damagedArchive(archive, `the name "${name.slice(0, 40)}..." is too long`);
  if (name.includes("\0")) throw unsafeEntry(archive, name, "has a NUL character in its name");
  const segments = name.split(/[/\\]/).filter((segment) => segment !== "" && segment !== ".");
  if (segments.includes("..")) throw unsafeEntry(archive, name, "leads out of its folder");
  if (process.platform === "win32" && segments.some((part) => WINDOWS_RESERVED.test(part))) {
    throw unsafeEntry(archive, name, "has a name that Windows does not allow");
  }
  return segments.join("/");
}
