/** Makes a manifest's entry of what `ws add` was given: a coordinate, a URL or a path. */

import { isAbsolute, join, posix, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { archiveNameIn, fileNamesIn, libraryAt } from "../model/archive-name.ts";
import { isPlainName, parseNotation } from "../model/coordinate.ts";
import type { Project } from "../model/project.ts";
import {
  hasPassword,
  isLocalUrl,
  looksLikeOptionOrCommand,
  PROTOCOLS,
  type Protocol,
  splitRevision,
} from "../model/source.ts";
import { WsError } from "../platform/error.ts";
import { isFile, isFolder, lstatIfExists } from "../platform/fs/files.ts";
import { expandHome } from "../platform/fs/home.ts";
import { portableRelative } from "../platform/fs/paths.ts";
import { suggest } from "../platform/text/wording.ts";
import { protocolAt } from "../vcs/checkouts.ts";

export interface Addition {
  /** A coordinate or a URL. */
  readonly what: string;
  readonly path?: string;
  readonly vcs?: string;
}

export interface ManifestEntry {
  readonly block: "packedDependencies" | "sourceDependencies" | "thirdPartyDependencies";
  readonly path: string;
  readonly value: string | object;
}

/** One spelling for each path that a manifest can declare. */
export function normalPath(path: string): string {
  return posix.normalize(path.replaceAll("\\", "/")).replace(/\/$/, "");
}

function unusable(what: string, url: string): WsError {
  const shown = hasPassword(url) ? "a URL with a password" : `"${what}"`;
  let hint = "write `ws add org.zlib:zlib:1.3.1`, or `ws add https://example.com/lib.git`";
  if (/^\w[\w.-]+:[\w.-]+$/.test(what)) {
    hint = `give a version too: \`ws add ${what}:1.0\`, or \`ws add ${what}:+\` for the newest`;
  }
  const message = `${shown} is neither a coordinate nor a usable repository`;
  return new WsError("usage.arguments", message, { hint });
}

function isArchive(what: string, startDir: string): boolean {
  const isKnown = (name: string): boolean =>
    archiveNameIn(name) !== undefined || /\.(7z|rar|tar\.(lz|lz4|lzma|z))$/i.test(name);
  if (!fileNamesIn(what).some(isKnown) || /\.git\/?$/.test(what)) return false;
  if (/^file:/i.test(what)) return !isFolder(fileURLToPath(what));
  return isLocalUrl(what)
    ? !isFolder(resolve(startDir, expandHome(what)))
    : /^(https?|ftp):/i.test(what);
}

/** A relative path is given from where ws was started, and written from the project's folder. */
function addressIn(project: Project, url: string, local: string | undefined): string {
  return local && !isAbsolute(expandHome(url)) ? portableRelative(project.dir, local) : url;
}

function thirdPartyEntry(
  { what, path }: Addition,
  project: Project,
  startDir: string,
): ManifestEntry {
  const refuse = (message: string, hint: string): never => {
    throw new WsError("usage.arguments", message, { hint });
  };
  if (hasPassword(what))
    refuse("a URL must not hold a password", "add it without, and give its entry `credentials`");
  if (/^ftp:/i.test(what)) refuse("ws does not download by FTP", "give an https URL, or a file");
  if (!archiveNameIn(what))
    refuse(`ws cannot unpack ${what}`, "take a zip, or a tar with gzip, bzip2, xz or zstd");
  const local = isLocalUrl(what) ? resolve(startDir, expandHome(what)) : undefined;
  if (local && !isFile(local)) refuse(`${local} does not exist`, "give an archive's path or URL");
  const { name } = libraryAt(what);
  if (path === undefined && !isPlainName(name))
    refuse(`${what} does not tell the library's name`, `give a path: ws add ${what} dep/NAME`);
  return {
    block: "thirdPartyDependencies",
    path: normalPath(path ?? `dep/${name}`),
    value: addressIn(project, what, local),
  };
}

function protocolOfFolder(dir: string): Protocol {
  const checkout = protocolAt(dir);
  if (checkout) return checkout;
  if (lstatIfExists(join(dir, "db", "fs-type"))) return "svn";
  if (lstatIfExists(join(dir, "HEAD"))) return "git";
  throw new WsError("usage.arguments", `${dir} is no git, hg or svn repository`, {
    hint:
      "list a folder of published modules under `repositories` in ws.yaml, and a project " +
      "that needs no checking out under `subprojects`; --vcs adds it all the same",
  });
}

function protocolOfUrl(url: string): Protocol {
  if (/\.git\/?$/.test(url)) return "git";
  if (/^svn|[/.]svn[/.]|\/trunk\b/.test(url)) return "svn";
  return /[/.@]hg[/.@]/.test(url) ? "hg" : "git";
}

export function protocolNamed(vcs: string): Protocol {
  const protocol = PROTOCOLS.find((it) => it === vcs);
  if (protocol) return protocol;
  throw new WsError("usage.option", `--vcs cannot be "${vcs}"`, { hint: suggest(vcs, PROTOCOLS) });
}

function sourceEntry(
  { what, path, vcs }: Addition,
  project: Project,
  startDir: string,
): ManifestEntry {
  const { url, revision } = splitRevision(what);
  const local = isLocalUrl(url) ? resolve(startDir, expandHome(url)) : undefined;
  const isAddress = local ? isFolder(local) : /:\/\/|@[^:]+:/.test(url);
  if (!isAddress || looksLikeOptionOrCommand(url) || hasPassword(url)) throw unusable(what, url);
  const guess = (): Protocol => (local ? protocolOfFolder(local) : protocolOfUrl(url));
  const protocol = vcs === undefined ? guess() : protocolNamed(vcs);
  const address = addressIn(project, url, local);
  const names = normalPath(url)
    .replace(/\/trunk$|\.git$/, "")
    .split(/[/:]/);
  return {
    block: "sourceDependencies",
    path: normalPath(path ?? names.at(-1) ?? ""),
    value: { [protocol]: revision ? `${address}@${revision}` : address },
  };
}

/** Unless a path is given, a module goes beside the last one that the project declares. */
export function entryFor(addition: Addition, project: Project, startDir: string): ManifestEntry {
  if (addition.vcs === undefined && isArchive(addition.what, startDir))
    return thirdPartyEntry(addition, project, startDir);
  const packed = parseNotation(addition.what)?.coordinate;
  if (!packed) return sourceEntry(addition, project, startDir);
  const folder = posix.dirname(project.packedDependencies.at(-1)?.declaration.path ?? "dep/any");
  const path = normalPath(addition.path ?? posix.join(folder, packed.name));
  return { block: "packedDependencies", path, value: addition.what };
}
