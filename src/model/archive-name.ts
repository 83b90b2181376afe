/** What the address of an archive, or a tag, tells of a library's name and version. */
import { isCommitId, shortRevision } from "./source.ts";
import { fileNameIn } from "./third-party.ts";

const ARCHIVE_ENDING = /(\.orig)?\.(zip|tar(\.(gz|bz2|xz|zst))?|t(gz|bz2?|xz|zst))$/i;

/** Their digits are no version. */
const MACHINES = /(?<![a-z\d])(x86[-_]64|(win(dows)?|linux|x86)[-_](32|64))(?!\d|\.\d)/gi;

const DOTTED = String.raw`\d+(?:\.\d+)+`;
const JOINED = String.raw`${DOTTED}|\d+(?:_\d+)+|\d+(?:-\d+)+`;
const SUFFIX = String.raw`(?:[-_.~]?(?:alpha|beta|rc|pre)(?![a-z])(?:\.?\d+)?|[a-z]\d*(?![a-z]))?`;

/** The most telling come first. */
const VERSIONS = [
  `(?:^|[-_/])[vr]?((?:${DOTTED})${SUFFIX})`,
  `(?:^|[-_/.])[vr]?((?:${JOINED})${SUFFIX})`,
  String.raw`(?:^|[-_/.])[vr]?(\d+[a-z]?$|\d{4,}(?![a-z\d]))`,
  `((?:${JOINED})${SUFFIX})`,
];

/** The paths at which GitHub and its like offer a repository's archives and a release's files. */
const HOSTED =
  /^https?:\/\/[^/]+\/[^/]+\/([^/]+)\/(?:-\/archive|archive|get|releases\/download)\/([^?#]+)/i;

interface NameAndVersion {
  /** Empty if there is only a version. */
  readonly name: string;
  readonly version?: string;
}

function split(text: string): NameAndVersion {
  const stem = text.replace(ARCHIVE_ENDING, "");
  // Debian's packages may have a version in their names, but no underscore.
  const start = /\.orig\.[^_]+$/.test(text) ? stem.indexOf("_") + 1 : 0;
  const searched = stem.slice(start).replace(MACHINES, (it) => "m".repeat(it.length));
  const found = VERSIONS.map((it) => new RegExp(it, "i").exec(searched)).find(Boolean);
  if (!found?.[1]) return { name: stem };
  return {
    name: stem.slice(0, start > 0 ? start - 1 : found.index),
    version: found[1].replace(/(?<=\d)[_-](?=\d)/g, ".").replace(/[~_]/, "-"),
  };
}

/** The version in a file's name or a tag, such as `libpng1.6_1.6.39.orig.tar.gz` or `v1.2`. */
export function versionIn(name: string): string | undefined {
  const stem = name.replace(ARCHIVE_ENDING, "");
  const isCommit = isCommitId(stem) || /^(?=.*[a-f])[0-9a-f]{7,}$/.test(stem);
  return isCommit ? shortRevision(stem) : split(name).version;
}

/** The file's name may come before a query, in it, or before a last step such as `/download`. */
export function fileNamesIn(url: string): string[] {
  const [, path = "", query = ""] = /^\w+:\/\/[^/]*([^?#]*)\??([^#]*)/.exec(url) ?? [];
  if (!path) return [fileNameIn(url)];
  const plain = `https://host${path.replace(/\/(download)?$/, "")}`;
  return [fileNameIn(plain), ...[...new URLSearchParams(query).values()].map(fileNameIn)];
}

/** Undefined if the URL or path names no archive of a kind that ws unpacks. */
export function archiveNameIn(url: string): string | undefined {
  return fileNamesIn(url).find((it) => ARCHIVE_ENDING.test(it));
}

/** Where the file's name lacks one of the two, a repository's name or its tag may supply it. */
export function libraryAt(url: string): NameAndVersion {
  const file = archiveNameIn(url) ?? fileNameIn(url);
  const [{ name }, version] = [split(file), versionIn(file)];
  const [, repository, rest = ""] = HOSTED.exec(url) ?? [];
  const steps = rest.split("/");
  const isTag = steps.length === 1 || steps[0] === "refs";
  if (!repository || (!isTag && name && version)) return { name, version };
  return { name: repository, version: version ?? versionIn(steps.at(-2) ?? "") };
}
