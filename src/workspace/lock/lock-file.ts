/**
 * ws.lock. It is sorted and has one fact on each line, so that branches merge; and it names no
 * repository, so that it holds no secret or path and stays true when a module is promoted.
 */
import { join } from "node:path";
import { readYaml } from "../../manifest/read-yaml.ts";
import {
  amount,
  block,
  list,
  named,
  optional,
  orEmpty,
  parsed,
  required,
  text,
} from "../../manifest/schema/building-blocks.ts";
import { fieldsOf } from "../../manifest/tree.ts";
import { ValidatedFile } from "../../manifest/validated-file.ts";
import { isPlainName } from "../../model/coordinate.ts";
import { lazy, sortBy } from "../../platform/collections.ts";
import { asWsError, WsError } from "../../platform/error.ts";
import { writeAtomically } from "../../platform/fs/files.ts";

export const LOCK_FILE = "ws.lock";
/** Version 2 adds `thirdParty`. A file without that is written as version 1. */
const LOCK_VERSION = 2;

export interface Pin {
  readonly revision: string;
  /** What the manifest asked for when the pin was made. */
  readonly of: string;
}

/** What a third-party library came to: the digest of an archive, or a commit. */
export interface LockedArchive {
  readonly version: string;
  readonly sha256?: string;
  readonly commit?: string;
  /** See `fingerprintsOf`. */
  readonly from: readonly string[];
}

export interface Lock {
  /** For each checkout's path from the root, the revision that fresh clones take. */
  readonly sources: ReadonlyMap<string, Pin>;
  /** For each dynamic request, such as `org:zlib:1.+`, the version that it got. */
  readonly versions: ReadonlyMap<string, string>;
  /** For each module's coordinate, the SHA-256 of each artifact by its file name. */
  readonly modules: ReadonlyMap<string, ReadonlyMap<string, string>>;
  /** By each library's path from the root. */
  readonly thirdParty: ReadonlyMap<string, LockedArchive>;
  /** Whether the file has conflict markers, and this is the merge of its two sides. */
  readonly hasMarkers?: true;
}

export const EMPTY_LOCK: Lock = {
  versions: new Map(),
  modules: new Map(),
  sources: new Map(),
  thirdParty: new Map(),
};

const lockSchema = lazy(() => {
  const version = parsed("a version", (input) => (isPlainName(input) ? input : undefined));
  const digest = parsed(
    "sha256:<64 hex digits>",
    (input) => /^sha256:([0-9a-f]{64})$/.exec(input)?.[1],
  );
  const revision = parsed("a revision", (input) => (/^\w+$/.test(input) ? input : undefined));
  const sha256 = parsed("64 hex digits", (input) => /^[0-9a-f]{64}$/.exec(input)?.[0]);
  const from = list(text);
  const archive = block({
    version,
    from,
    sha256: optional("Of the archive.", sha256),
    commit: optional("Of the repository.", revision),
  });
  return block({
    lockVersion: required("The version of this format.", amount),
    versions: optional("What dynamic versions resolved to.", named(version)),
    modules: optional("The digests of artifacts.", named(orEmpty(named(digest)))),
    sources: optional("The pins of checkouts.", named(block({ revision, of: text }))),
    thirdParty: optional("What third-party libraries came to.", named(archive)),
  });
});

export function parseLock(content: string, file: string): Lock {
  try {
    const tree = readYaml(content, file);
    const stated = fieldsOf(tree).get("lockVersion")?.value;
    if (stated?.kind === "text" && Number(stated.text) > LOCK_VERSION) {
      throw new WsError("lock.version", `${file} was written by a newer ws`, {
        hint: "upgrade ws",
      });
    }
    const {
      versions = new Map(),
      modules = [],
      sources = new Map(),
      thirdParty = new Map(),
    } = new ValidatedFile(lockSchema(), tree).data;
    return {
      versions,
      sources,
      thirdParty,
      modules: new Map([...modules].map(([id, it]) => [id, it ?? new Map()])),
    };
  } catch (thrown) {
    const error = asWsError(thrown);
    if (!error.code.startsWith("manifest.")) throw error;
    throw error.with({
      code: "lock.damaged",
      message: `${LOCK_FILE}: ${error.message}`,
      hint: "correct it, or restore it from version control",
      others: [],
    });
  }
}

function scalar(text: string): string {
  const isPlain = /^\w[\w.:+-]*$/.test(text) && !text.endsWith(":") && text !== "null";
  return isPlain ? text : JSON.stringify(text);
}

function section<T>(
  title: string,
  entries: ReadonlyMap<string, T>,
  linesOf: (key: string, value: T) => string[],
): string[] {
  const lines = sortBy(entries, ([key]) => key).flatMap(([key, it]) => linesOf(scalar(key), it));
  return [`${title}:`, ...lines.map((line) => `  ${line}`)];
}

export function formatArchive({ version, sha256, commit, from }: LockedArchive): string {
  const content = commit === undefined ? `sha256: "${sha256}"` : `commit: "${commit}"`;
  return `{ version: ${JSON.stringify(version)}, ${content}, from: ${JSON.stringify(from)} }`;
}

function linesOf({ versions, modules, sources, thirdParty }: Lock): string[] {
  const archives = section("thirdParty", thirdParty, (path, it) => [
    `${path}: ${formatArchive(it)}`,
  ]);
  const pins = section("sources", sources, (path, { revision, of }) => [
    `${path}: { revision: "${revision}", of: ${JSON.stringify(of)} }`,
  ]);
  return [
    ...section("versions", versions, (request, chosen) => [
      `${request}: ${JSON.stringify(chosen)}`,
    ]),
    ...section("modules", modules, (id, files) =>
      section(id, files, (name, sha256) => [`${name}: sha256:${sha256}`]),
    ),
    ...(sources.size > 0 ? pins : []),
    ...(thirdParty.size > 0 ? archives : []),
  ];
}

export function formatLock(lock: Lock): string {
  const header = "# Written by ws. Commit it; `ws update` moves dynamic versions.";
  const version = lock.thirdParty.size > 0 ? LOCK_VERSION : 1;
  return `${[header, `lockVersion: ${version}`, ...linesOf(lock)].join("\n")}\n`;
}

export function writeLock(root: string, lock: Lock): void {
  writeAtomically(join(root, LOCK_FILE), formatLock(lock));
}

function describeArchive({ version, sha256, commit, from }: LockedArchive): string {
  return [version, commit ?? sha256, `(from ${from.join(", ")})`].filter(Boolean).join(" ");
}

/** Each fact that only one of the two holds, marked `-` for the old and `+` for the new. */
export function lockChanges(before: Lock, after: Lock): string[] {
  const factsOf = ({ versions, modules, sources, thirdParty }: Lock): Map<string, string> =>
    new Map([
      ...[...thirdParty].map(([path, it]) => [`${path} ${describeArchive(it)}`, ""] as const),
      ...[...sources].map(([path, pin]) => [`${path} at ${pin.revision} (${pin.of})`, ""] as const),
      ...[...versions].map(([request, chosen]) => [`${request} -> ${chosen}`, ""] as const),
      ...[...modules].flatMap(([id, files]) => [
        [id, ""] as const,
        ...[...files].map(([name, sha256]) => [`${id} ${name} ${sha256}`.trim(), id] as const),
      ]),
    ]);
  const [old, now] = [factsOf(before), factsOf(after)];
  // The files of a module that comes or goes as a whole are not worth a line each.
  const onlyIn = (one: Map<string, string>, other: Map<string, string>): string[] =>
    [...one]
      .filter(([fact, module]) => !other.has(fact) && (module === "" || other.has(module)))
      .map(([fact]) => fact);
  return [...onlyIn(old, now).map((it) => `- ${it}`), ...onlyIn(now, old).map((it) => `+ ${it}`)];
}
