/** Makes a manifest's entry of what `ws add` was given: a coordinate, a URL or a folder. */

import { isAbsolute, join, posix, resolve } from "node:path";
import { parseNotation } from "../model/coordinate.ts";
import { isTarName } from "../model/descriptor.ts";
import type { Project } from "../model/project.ts";
import { PUBLISH_AN_ARCHIVE } from "../model/release.ts";
import {
  hasPassword,
  isLocalUrl,
  looksLikeOptionOrCommand,
  PROTOCOLS,
  type Protocol,
  splitRevision,
} from "../model/source.ts";
import { WsError } from "../platform/error.ts";
import { isFolder, lstatIfExists } from "../platform/fs/files.ts";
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
  readonly block: "packedDependencies" | "sourceDependencies";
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
  if (what.endsWith(".zip") || isTarName(what)) hint = PUBLISH_AN_ARCHIVE;
  else if (/^\w[\w.-]+:[\w.-]+$/.test(what)) {
    hint = `give a version too: \`ws add ${what}:1.0\`, or \`ws add ${what}:+\` for the newest`;
  }
  const message = `${shown} is neither a coordinate nor a usable repository`;
  return new WsError("usage.arguments", message, { hint });
}

function refuseArchive(url: string): void {
  if (!/^(https?|ftp):/i.test(url)) return;
  // The file's name may come before a query, in it, or before a last step such as `/download`.
  const names = url.replace(/^\w+:\/\/[^/]*/, "").split(/[?#&]|\/(?:download)?(?=$|[?#])/);
  const isArchive = names.some(
    (it) => isTarName(it) || /\.(zip|7z|rar|tar\.(lz|lz4|lzma|z))$/i.test(it),
  );
  if (!isArchive || /\.git\/?$/.test(url)) return;
  throw new WsError("usage.arguments", `${url} is an archive, not a repository`, {
    hint: `${PUBLISH_AN_ARCHIVE}; if it is a repository after all, add \`--vcs git\``,
  });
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
  if (!local && vcs === undefined) refuseArchive(url);
  const guess = (): Protocol => (local ? protocolOfFolder(local) : protocolOfUrl(url));
  const protocol = vcs === undefined ? guess() : protocolNamed(vcs);
  const address =
    local && !isAbsolute(expandHome(url)) ? portableRelative(project.dir, local) : url;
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
  const packed = parseNotation(addition.what)?.coordinate;
  if (!packed) return sourceEntry(addition, project, startDir);
  const folder = posix.dirname(project.packedDependencies.at(-1)?.declaration.path ?? "dep/any");
  const path = normalPath(addition.path ?? posix.join(folder, packed.name));
  return { block: "packedDependencies", path, value: addition.what };
}
