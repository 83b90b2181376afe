/** `packageArtifacts`, with each entry repeated over the axes that its name mentions. */

import { posix } from "node:path";
import {
  type ConfigurationSet,
  fillAxes,
  mainSetOf,
  type Variant,
  variantsOf,
} from "../model/configuration-set.ts";
import { isPlainName } from "../model/coordinate.ts";
import type { FileSet, MetaScript, Package } from "../model/release.ts";
import { distinctBy } from "../platform/collections.ts";
import type { Position } from "../platform/error.ts";
import { startsAtHome } from "../platform/fs/home.ts";
import { suggest } from "../platform/text/wording.ts";
import type { ProjectConfigurations } from "./configurations.ts";
import { readRepositories } from "./repositories.ts";
import { isConfigurationName } from "./schema/configurations.ts";
import type { Manifest } from "./schema/manifest.ts";
import type { FileSetEntry, PackageEntry } from "./schema/release.ts";
import { pathFrom, type ValidatedFile } from "./validated-file.ts";

const AXIS = /<(Platform|Configuration|Flavor)>/;

function variantsFor(
  source: ValidatedFile<Manifest>,
  sets: ReadonlyMap<string, ConfigurationSet>,
  key: string,
  { forEach }: PackageEntry,
): Variant[] {
  if (!AXIS.test(key)) return [{}];
  const set = forEach ? sets.get(forEach) : mainSetOf(sets);
  if (set) return distinctBy(variantsOf(set.type), (variant) => fillAxes(key, variant));
  const message = `"${key}" is repeated over the set "${forEach ?? "main"}", which does not exist`;
  const hint =
    sets.size > 0
      ? `name one with forEach; ${suggest(forEach ?? "", sets.keys())}`
      : "add it to configurationSets";
  source.addProblem(source.valueAt("packageArtifacts", key, "forEach"), message, hint);
  return [];
}

function readMeta(
  source: ValidatedFile<Manifest>,
  key: string,
  entry: PackageEntry,
): MetaScript | undefined {
  const script = entry.includeBuildScript;
  if (!script) return undefined;
  const listed = script.ivyRepositories?.map((it) => (typeof it === "string" ? { ivy: it } : it));
  const at = ["packageArtifacts", key, "includeBuildScript", "ivyRepositories"];
  return {
    repositories: listed && readRepositories(source, listed, at),
    sources: script.pinnedSourceDependencies ?? [],
    packed: new Map(
      [...(script.packedDependencies ?? [])].map(([name, it]) => [name, it?.flat() ?? []]),
    ),
    unpackToCache: script.unpackToCache,
    ignoreManifests: script.ignoreManifests ?? false,
    top: script.top ?? [],
    bottom: script.bottom ?? [],
  };
}

function readPackage(
  source: ValidatedFile<Manifest>,
  key: string,
  entry: PackageEntry,
  variant: Variant,
): Package {
  const position = source.keyAt("packageArtifacts", key);
  const fill = (written: string): string => {
    const text = fillAxes(written, variant, key);
    const axis = AXIS.exec(text)?.[0];
    const hint = "an axis must be part of the package's name, and of its set's type";
    if (axis) source.addProblem(position, `${axis} has no value in "${written}"`, hint);
    return text;
  };
  const inZip = (written: string, at: Position): string => {
    const path = posix
      .normalize(fill(written).replaceAll("\\", "/"))
      .replace(/^\/+|\/+$|^\.\/?$/g, "");
    if (/^\.\.(\/|$)|^[a-z]:/i.test(path))
      source.addProblem(at, `"${written}" leads out of the zip`, "use a relative path without ..");
    if (startsAtHome(written))
      source.addProblem(at, `"${written}" is no place in a zip`, "use a relative path without ~");
    return path;
  };
  const fileSet = (
    { from = ".", to = "", include = ["**"], exclude = [], replace }: FileSetEntry,
    at: Position,
  ): FileSet => {
    const patterns = (all: readonly string[]): string[] =>
      all.map((it) => fill(it).replaceAll("\\", "/"));
    const outside = include.find((pattern) => pattern.split(/[/\\]/).includes(".."));
    if (outside) {
      const hint = "use `from` to name another folder";
      source.addProblem(at, `the pattern "${outside}" leads out of its folder`, hint);
    }
    return {
      from: pathFrom(at, fill(from)),
      to: inZip(to, at),
      include: patterns(include),
      exclude: patterns(exclude),
      replace: replace?.length ? replace : undefined,
      position: at,
    };
  };
  const hasOwnFiles =
    entry.from ?? entry.include ?? (entry.contents ? undefined : (entry.exclude ?? entry.to));
  if (entry.replace?.length && !hasOwnFiles) {
    const message = `the package "${key}" names no files of its own to replace text in`;
    const hint = "give it `from` or `include`, or move `replace` into an item of `contents`";
    source.addProblem(source.keyAt("packageArtifacts", key, "replace"), message, hint);
  }
  const contents = (entry.contents ?? []).map((each, index) => {
    const exclude = [...(entry.exclude ?? []), ...(each.exclude ?? [])];
    return fileSet({ ...each, exclude }, source.keyAt("packageArtifacts", key, "contents", index));
  });
  const texts = [...(entry.includeTextFile ?? [])].map(([path, lines]) => {
    const text = lines.map((line) => `${fillAxes(line, variant, key)}\n`).join("");
    return [inZip(path, position), text] as const;
  });
  return {
    name: fill(key),
    configuration: fill(entry.configuration ?? key),
    fileSets: hasOwnFiles ? [fileSet(entry, position), ...contents] : contents,
    textFiles: new Map(texts),
    meta: readMeta(source, key, entry),
    position,
  };
}

export function readPackages(
  source: ValidatedFile<Manifest>,
  configurations: ProjectConfigurations,
): Package[] {
  const packages = [...(source.data.packageArtifacts ?? [])].flatMap(([key, entry = {}]) =>
    variantsFor(source, configurations.sets, key, entry).map((it) =>
      readPackage(source, key, entry, it),
    ),
  );
  const names = new Set<string>();
  for (const { name, configuration, position } of packages) {
    if (AXIS.test(name)) continue;
    if (!isPlainName(name) || !isConfigurationName(configuration)) {
      const hint = "use no spaces or symbols";
      source.addProblem(position, `"${name}" cannot name a package of "${configuration}"`, hint);
    }
    if (names.has(name.toLowerCase()))
      source.addProblem(position, `there are two packages "${name}"`, "rename one");
    names.add(name.toLowerCase());
    configurations.add(configuration);
  }
  return packages;
}
