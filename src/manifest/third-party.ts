/** Reads `thirdPartyDependencies`. Each entry is a project, and a dependency on that project. */

import { basename, join, posix, resolve } from "node:path";
import { libraryAt, versionIn } from "../model/archive-name.ts";
import { BUILD } from "../model/configuration-set.ts";
import { isPlainName } from "../model/coordinate.ts";
import { type Project, type ProjectDependency, UNSPECIFIED } from "../model/project.ts";
import { hasPassword, withoutPasswords } from "../model/source.ts";
import { type ArchiveOrigin, THIRD_PARTY_GROUP, type ThirdParty } from "../model/third-party.ts";
import { isDynamic } from "../model/version.ts";
import { groupBy } from "../platform/collections.ts";
import { keyOf } from "../platform/digest.ts";
import { portableRelative, slug } from "../platform/fs/paths.ts";
import type { ProjectConfigurations } from "./configurations.ts";
import { readLicenses } from "./publishing.ts";
import { locationOf } from "./repositories.ts";
import type { Manifest } from "./schema/manifest.ts";
import type { SuppliedEntry } from "./schema/sources.ts";
import type { ThirdPartyEntry } from "./schema/third-party.ts";
import { readSource } from "./sources.ts";
import { readSuppliedNative, suppliedProject } from "./supplied-project.ts";
import { type ManifestPart, pathFrom } from "./validated-file.ts";

const BLOCK = "thirdPartyDependencies";

type Entry = ManifestPart<ThirdPartyEntry>;

function archiveAt(entry: Entry, written: string, index: number): string {
  const position = entry.valueAt("url", index);
  if (written === "")
    entry.addProblem(position, "the URL is empty", "give an archive's URL or path");
  if (hasPassword(written)) {
    const masked = { ...position, excerpt: withoutPasswords(position.excerpt) };
    const hint = "remove it, and name a credential instead: `credentials: NAME`";
    entry.addProblem(masked, "a URL must not hold a password", hint);
    return "";
  }
  if (/\.git(@[^/]*)?$|^[\w.-]+@[\w.-]+:/.test(written)) {
    const hint = `write \`{ git: ${written.includes(".git@") ? written : `${written}@TAG`} }\``;
    entry.addProblem(position, `"${written}" is a repository, not an archive`, hint);
    return "";
  }
  // Unlike a repository's address, it keeps its query.
  if (/^https?:\/\//i.test(written) && URL.canParse(written)) return written;
  return locationOf(entry, written, position);
}

function readOrigin(entry: Entry, path: string): ThirdParty["origin"] | undefined {
  const { url, git, hg, svn, sha256, revision } = entry.data;
  const [first, ...mirrors] = (url ?? []).map((it, index) => archiveAt(entry, it, index));
  if ([first, git, hg, svn].filter((it) => it !== undefined).length !== 1) {
    const message = `the third-party library "${path}" needs exactly one of url, git, hg and svn`;
    const hint = "write it as in `url: https://example.com/lib-1.0.tar.gz`";
    return entry.addProblem(entry.valueAt(), message, hint);
  }
  if (first !== undefined) {
    if (revision)
      entry.addProblem(entry.keyAt("revision"), "an archive has no revision", "remove it");
    return { kind: "archive", urls: [first, ...mirrors], sha256 } satisfies ArchiveOrigin;
  }
  if (sha256) {
    const hint = "remove it: ws.lock records the commit";
    entry.addProblem(entry.keyAt("sha256"), "sha256 is for an archive", hint);
  }
  const source = readSource(entry, path, "credentials");
  if (!source) return undefined;
  if (source.revision)
    return { kind: "repository", source: { ...source, revision: source.revision } };
  const hint = "end the URL with @ and a tag or a commit, as in `lib.git@v1.2`";
  return entry.addProblem(entry.valueAt(source.protocol), `"${path}" needs a revision`, hint);
}

function versionOf(origin: ThirdParty["origin"]): string {
  if (origin.kind === "archive") return libraryAt(origin.urls[0]).version ?? UNSPECIFIED;
  const { revision } = origin.source;
  return versionIn(revision) ?? (isPlainName(revision) ? revision : UNSPECIFIED);
}

/** Its libraries have the entry's linkage unless they state their own. */
function suppliedPart(entry: Entry): ManifestPart<SuppliedEntry> {
  const { buildWith, native, linkage = "static", usage, uses } = entry.data;
  const libraries = new Map(
    [...(native?.libraries ?? [])].map(([name, it]) => [
      name,
      { ...it, linkage: it?.linkage ?? [linkage] },
    ]),
  );
  return entry.part([], {
    ...{ usage, uses },
    buildWith: buildWith === "none" ? undefined : buildWith,
    native: native && { ...native, libraries },
  });
}

function readBuild(entry: Entry): ThirdParty["build"] {
  const native = readSuppliedNative(suppliedPart(entry));
  if (native?.flavors.length) {
    const hint = "declare it once for each flavor, at different paths";
    entry.addProblem(
      entry.keyAt("native", "flavors"),
      "a third-party library has no flavors",
      hint,
    );
  }
  if (native?.buildWith?.tool === "msbuild") {
    const hint = "run MSBuild from a `command` that copies its results into <Install>";
    entry.addProblem(native.buildWith.position, "MSBuild installs nothing", hint);
  }
  const { tool = "command", target = "", position } = native?.buildWith ?? {};
  const folder = posix.normalize(target.replaceAll("\\", "/"));
  if (position && tool !== "command" && /^(\.\.(\/|$)|\/|[a-z]:)/i.test(folder)) {
    const hint = "name a folder of its sources; a patch can add a build script there";
    entry.addProblem(position, `${target} lies outside the library's sources`, hint);
  }
  // Only a list of flags has reason to hold a second option.
  const joined = native?.buildWith?.args.find((it) => /^-(?![^=]*(flags|args))\S+\s+-/i.test(it));
  if (position && joined && tool !== "command") {
    const hint = `write them as a list: [${joined.split(/\s+(?=-)/).join(", ")}]`;
    entry.addProblem(position, `"${joined}" would be one argument`, hint);
  }
  if (entry.data.buildWith !== "none") return native;
  if (native)
    entry.addProblem(entry.keyAt("native"), "`buildWith: none` builds nothing", "remove one");
  return "none";
}

export class ThirdPartyEntries {
  readonly #entries: ReadonlyMap<string, Entry>;

  constructor(
    private readonly source: ManifestPart<Manifest>,
    private readonly dir: string,
    private readonly root: string,
  ) {
    this.#entries = new Map(
      [...(source.data[BLOCK] ?? [])].map(([key, it]) => [
        key,
        source.part([BLOCK, key], typeof it === "string" ? { url: [it] } : it),
      ]),
    );
  }

  /** A library that no component names is needed only to build, as a tool or by another library. */
  dependencies(configurations: ProjectConfigurations): ProjectDependency[] {
    const { native } = this.source.data;
    const hasComponents = Boolean(native?.libraries ?? native?.executables ?? native?.tests);
    const unnamed = (): ProjectDependency["mappings"] =>
      hasComponents && configurations.use(BUILD.name)
        ? [{ from: BUILD.name, to: "*" }]
        : configurations.fromDefault("*");
    return [...this.#entries.keys()].map((key) => ({
      declaration: { path: key.replaceAll("\\", "/"), position: this.source.keyAt(BLOCK, key) },
      subproject: this.#folderOf(key),
      mappings: configurations.complete(undefined, key) ?? unnamed(),
      transitive: true,
      exclusions: [],
    }));
  }

  credentialUses(): [credential: string | undefined, url: string][] {
    return [...this.#entries.values()].flatMap(
      ({ data: { credentials, url = [], git, hg, svn } }) =>
        [...url, git ?? hg ?? svn ?? ""].map((it): [string | undefined, string] => [
          credentials,
          it,
        ]),
    );
  }

  /** `declarer` has its `dependencies` already. */
  projects(declarer: Project): Project[] {
    for (const [, [first, ...others]] of groupBy(this.#entries.keys(), (it) => this.#pathOf(it))) {
      for (const key of others) {
        const message = `"${key}" is the same path as "${first}"`;
        this.source.addProblem(this.source.keyAt(BLOCK, key), message, "remove one");
      }
    }
    return [...this.#entries].flatMap(([key, entry]) => this.#project(key, entry, declarer) ?? []);
  }

  #pathOf(key: string): string {
    const path = key.replaceAll("\\", "/");
    return path.startsWith("/") ? resolve(this.root, `.${path}`) : resolve(this.dir, path);
  }

  /** The folder of ws's own that the entry's path leads to. */
  #folderOf(key: string): string {
    const path = portableRelative(this.root, this.#pathOf(key));
    const name = `${slug(posix.basename(path), 20)}-${keyOf(path, 8)}`;
    return join(this.root, ".ws", "third-party", name);
  }

  #project(key: string, entry: Entry, declarer: Project): Project | undefined {
    const { data } = entry;
    const [origin, build] = [readOrigin(entry, key), readBuild(entry)];
    if (!origin) return undefined;
    const [path, position] = [this.#pathOf(key), this.source.keyAt(BLOCK, key)];
    const { group = THIRD_PARTY_GROUP, version = versionOf(origin), linkage = "static" } = data;
    const id = { group, name: basename(path), version };
    if (!isPlainName(id.name) || key.includes("<version>"))
      return entry.addProblem(
        position,
        `"${key}" cannot name a library`,
        "write it as in dep/zlib",
      );
    if (isDynamic(version))
      entry.addProblem(
        entry.valueAt("version"),
        `"${version}" is not one version`,
        "give a plain one, such as 1.0",
      );
    const patches = (data.patches ?? []).map((pattern, index) => {
      const at = entry.valueAt("patches", index);
      return { pattern: pattern.replaceAll("\\", "/"), dir: pathFrom(at, "."), position: at };
    });
    const identity = { dir: this.#folderOf(key), id, licenses: readLicenses(data.licenses) };
    const { when = {}, credentials: credential } = data;
    return {
      ...suppliedProject(suppliedPart(entry), declarer, identity),
      thirdParty: { path, position, origin, credential, patches, build, linkage, when },
    };
  }
}
