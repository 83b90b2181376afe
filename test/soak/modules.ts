// What each module must hold, and what a repository must hold of it. Nothing here asks ws.
import fs from "node:fs";
import { digest, noise } from "../support/bytes.ts";
import type { IvyRepository } from "../support/ivy-repository.ts";

export const LIBRARIES = ["alpha", "beta", "gamma", "delta", "epsilon", "zeta"];
export const VERSIONS = ["1", "2", "3"];

const HEADERS = 250;

export type Files = Record<string, Buffer>;

export interface Release {
  readonly kind: "ivy" | "maven";
  /** The repository as ws is told of it. */
  readonly location: string;
  /** The repository's folder, as the test sees it. */
  readonly folder: string;
  readonly name: string;
  readonly version: string;
}

/** Every file differs between any two modules or versions. */
export function filesOf(name: string, version: string, headers: number, size: number): Files {
  const stamp = (file: string) => Buffer.from(`// ${name} ${version} ${file}\n`);
  const names = Array.from({ length: headers }, (_, at) => `include/part${at % 7}/${at}.h`);
  return {
    ...Object.fromEntries(names.map((file) => [file, stamp(file)])),
    "lib/library.a": Buffer.concat([stamp("library"), noise(size)]),
  };
}

export const libraryFiles = (name: string, version: string) =>
  filesOf(name, version, HEADERS, 300_000);
export const releaseFiles = ({ name, version }: Release) => filesOf(name, version, 3, 20_000);

/**
 * Each library has a zip of headers, one more in the configuration `full`, and brings `<name>-core`
 * along. No zip has its module's own name: after a false 404 it would pass for a module that has no
 * descriptor, and nothing could tell.
 */
export async function addLibraries(repo: IvyRepository): Promise<void> {
  for (const name of LIBRARIES) {
    for (const version of VERSIONS) {
      const core = `org:${name}-core:${version}`;
      const all = { name: `${name}-core-all`, files: libraryFiles(`${name}-core`, version) };
      await repo.add(core, {}, { artifacts: [all] });
      const { "lib/library.a": library, ...headers } = libraryFiles(name, version);
      const artifacts = [
        { name: `${name}-headers`, files: headers },
        { name: `${name}-lib`, conf: "full", files: { "lib/library.a": library } },
      ];
      const configurations = { default: {}, full: { extends: "default" } };
      await repo.add(
        `org:${name}:${version}`,
        {},
        { configurations, artifacts, dependencies: [core] },
      );
    }
  }
}

/** At any moment: a library that is in the cache's folder of trees has all its headers. */
export function flawsInTrees(trees: string): string[] {
  const isLibrary = (name: string) => LIBRARIES.includes(name.split("-")[0]);
  const names = fs.existsSync(trees) ? fs.readdirSync(trees).filter(isLibrary) : [];
  return names.flatMap((name) => {
    const include = `${trees}/${name}/include`;
    try {
      const { ino } = fs.statSync(include);
      const headers = fs.readdirSync(include).flatMap((it) => fs.readdirSync(`${include}/${it}`));
      const isSame = fs.statSync(include).ino === ino;
      return isSame && headers.length !== HEADERS ? `${name} has ${headers.length} headers` : [];
    } catch {
      // It is an inventory, or has been pruned meanwhile.
      return [];
    }
  });
}

/** The descriptor comes first. */
function pathsOf({ kind, folder, name, version }: Release): string[] {
  const zips = ["headers", "binaries", "buildScript"];
  const names =
    kind === "ivy"
      ? [`ivy-${version}.xml`, ...zips.map((zip) => `${name}-${zip}-${version}.zip`)]
      : [".pom", ".module", "-ivy.xml", ...zips.map((zip) => `-${zip}.zip`)].map(
          (ending) => `${name}-${version}${ending}`,
        );
  return names.map((file) => `${folder}/team/${name}/${version}/${file}`);
}

function checksumFlaws(file: string, mustExist: boolean): string[] {
  if (!fs.existsSync(file)) return [`${file} is missing`];
  return (["sha1", "sha256"] as const).flatMap((algorithm) => {
    const sum = `${file}.${algorithm}`;
    if (!fs.existsSync(sum)) return mustExist ? `${sum} is missing` : [];
    const isTrue = fs.readFileSync(sum, "utf8") === digest(algorithm, fs.readFileSync(file));
    return isTrue ? [] : `${sum} is false`;
  });
}

/** At any moment: a module whose descriptor is there is whole. */
export function flawsMeanwhile(release: Release): string[] {
  const [descriptor, ...artifacts] = pathsOf(release);
  if (!fs.existsSync(descriptor)) return [];
  return [
    ...checksumFlaws(descriptor, false),
    ...artifacts.flatMap((file) => checksumFlaws(file, true)),
  ];
}

/** Once publishing has succeeded: all is there, with no draft beside it. */
export function flawsWhenDone(release: Release): string[] {
  const { folder, name, version } = release;
  const dir = `${folder}/team/${name}/${version}`;
  const files = pathsOf(release);
  const strays = fs
    .readdirSync(dir)
    .filter((it) => !files.includes(`${dir}/${it.replace(/\.(md5|sha1|sha256)$/, "")}`));
  return [
    ...files.flatMap((file) => checksumFlaws(file, true)),
    ...strays.map((it) => `${dir}/${it} is left over`),
  ];
}

/** While nobody publishes another version of it, Maven's list names the release and is sound. */
export function flawsInList({ kind, folder, name, version }: Release): string[] {
  if (kind !== "maven") return [];
  const list = `${folder}/team/${name}/maven-metadata.xml`;
  const flaws = checksumFlaws(list, true);
  if (flaws.length > 0) return flaws;
  const isListed = fs.readFileSync(list, "utf8").includes(`<version>${version}</version>`);
  return isListed ? [] : [`${list} lacks ${version}`];
}
