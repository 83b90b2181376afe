/** Files that an ivy.xml names by their location. None is read outside its repository. */
import { isAbsolute, posix, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { isPlainName } from "../model/coordinate.ts";
import { isRemote } from "../model/repository-spec.ts";
import { keyOf } from "../platform/digest.ts";

/** The way from a repository's root to an absolute location, if there is one. It may lead up. */
function pathFromRoot(root: string, location: string): string | undefined {
  try {
    if (!isRemote(root)) {
      const file = /^file:/i.test(location) ? fileURLToPath(location) : location;
      return isAbsolute(file) ? relative(root, file).replaceAll(sep, "/") : undefined;
    }
    const { href } = new URL(location, root);
    const isBelow = href.startsWith(`${root}/`);
    return isBelow ? decodeURIComponent(href.slice(root.length + 1)) : undefined;
  } catch {
    return undefined;
  }
}

export function isAbsoluteLocation(location: string): boolean {
  return /^([/\\]|[a-z][\w+.-]*:)/i.test(location);
}

/** People also write paths where a URL belongs, and in those a `%` stands for itself. */
export function unescapeUrl(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/**
 * The path that `location` means in the file at `from`, in the repository at `root`. Undefined if
 * that is no file's path inside the repository.
 */
export function referencedPath(root: string, from: string, location: string): string | undefined {
  // Ivy fills in its properties from settings that a repository does not hold.
  if (location === "" || location.includes("${")) return undefined;
  const written = location.replaceAll("\\", "/");
  const path = isAbsoluteLocation(written)
    ? pathFromRoot(root, written)
    : posix.join(posix.dirname(from), unescapeUrl(written));
  return path?.split("/").every(isPlainName) ? path : undefined;
}

/** A bundle has a layout of its own, so it keeps such a file beside the one that names it. */
export function bundledReference(from: string, location: string): string {
  return `${posix.dirname(from)}/${keyOf([posix.basename(from), location])}.xml`;
}
