import type { ConfigurationSet } from "../model/configuration-set.ts";
import { isPlainName } from "../model/coordinate.ts";
import {
  BUILD_TOOLS,
  type BuildType,
  type BuildWith,
  type Component,
  type ComponentSettings,
  HOST_PLATFORM,
  type LibraryReference,
  moduleName,
  type Native,
  TOOLCHAIN_KINDS,
} from "../model/native.ts";
import { suggest } from "../platform/text/wording.ts";
import { isConfigurationName } from "./schema/configurations.ts";
import type { Manifest } from "./schema/manifest.ts";
import type { ComponentEntry, SettingsEntry } from "./schema/native.ts";
import type { TreePath } from "./tree.ts";
import { pathFrom, type ValidatedFile } from "./validated-file.ts";

const BLOCKS = { libraries: "library", executables: "executable", tests: "test" } as const;
const DEFAULT_TIMEOUT_SECONDS = 600;

function readSettings(
  source: ValidatedFile<Manifest>,
  entry: SettingsEntry,
  path: TreePath,
): Partial<ComponentSettings> {
  const usesOf = (key: "api" | "implementation"): LibraryReference[] =>
    (entry[key] ?? []).map((written, index) => {
      const { use, ...choice } = typeof written === "string" ? { use: written } : written;
      return {
        name: use.replaceAll("\\", "/"),
        ...choice,
        position: source.valueAt(...path, key, index),
      };
    });
  const outside = entry.generate
    ?.flatMap(({ outputs }) => outputs)
    .find((it) => !it.split(/[/\\]/).every(isPlainName));
  if (outside)
    source.addProblem(
      source.keyAt(...path, "generate"),
      `"${outside}" is not below <Output>`,
      "give a relative name, such as table.c",
    );
  return { ...entry, api: usesOf("api"), implementation: usesOf("implementation") };
}

function readComponent(
  source: ValidatedFile<Manifest>,
  block: keyof typeof BLOCKS,
  name: string,
  entry: ComponentEntry,
): Component {
  const path = ["native", block, name];
  const position = source.keyAt(...path);
  const { component, framework = "plain", args = [], ignoreFailures = false } = entry;
  if (!isPlainName(name))
    source.addProblem(position, `"${name}" cannot name a component`, "use no slashes or colons");
  const conditionals = (entry.when ?? []).map((each, index) => {
    const { configuration, platform, os, flavor, toolchain, linkage, ...settings } = each;
    const conditions = { configuration, platform, os, flavor, toolchain, linkage };
    return { conditions, settings: readSettings(source, settings, [...path, "when", index]) };
  });
  const known = source.data.native?.flavors ?? [];
  for (const flavor of [
    ...(entry.flavors ?? []),
    ...conditionals.flatMap((it) => it.conditions.flavor ?? []),
  ]) {
    if (!known.includes(flavor))
      source.addProblem(position, `"${flavor}" is not in native.flavors`, suggest(flavor, known));
  }
  const timeoutSeconds = entry.timeout ?? DEFAULT_TIMEOUT_SECONDS;
  return {
    name,
    kind: BLOCKS[block],
    baseName: entry.baseName ?? name,
    module: entry.module ?? moduleName(name),
    linkages: block === "libraries" ? (entry.linkage?.length ? entry.linkage : ["shared"]) : [],
    limits: {
      platform: entry.platforms,
      configuration: entry.configurations,
      flavor: entry.flavors,
    },
    parts: [{ conditions: {}, settings: readSettings(source, entry, path) }, ...conditionals],
    test:
      block === "tests"
        ? { component, framework, args, ignoreFailures, timeoutSeconds }
        : undefined,
    position,
  };
}

function readBuildWith(source: ValidatedFile<Manifest>): BuildWith | undefined {
  const written = source.data.buildWith;
  if (!written) return undefined;
  const position = source.valueAt("buildWith");
  const {
    cmake,
    msbuild,
    command: [command, ...first] = [],
    args = [],
  } = typeof written === "string" ? { cmake: "." } : written;
  const targets = { cmake, msbuild, command };
  const [tool = "cmake", ...surplus] = BUILD_TOOLS.filter((it) => targets[it]);
  if (!targets[tool] || surplus.length > 0)
    source.addProblem(
      position,
      "buildWith needs exactly one of cmake, msbuild and command",
      "for example: { msbuild: viewer.sln }",
    );
  return { tool, target: targets[tool] ?? "", args: [...first, ...args], position };
}

export function readNative(source: ValidatedFile<Manifest>): Native | undefined {
  const buildWith = readBuildWith(source);
  const entry: Manifest["native"] = source.data.native ?? (buildWith && {});
  if (!entry) return undefined;
  const components = (Object.keys(BLOCKS) as (keyof typeof BLOCKS)[]).flatMap((block) =>
    [...(entry[block] ?? [])].map(([name, written = {}]) =>
      readComponent(source, block, name, written),
    ),
  );
  if (buildWith && (components.length > 0 || entry.flavors)) {
    source.addProblem(
      buildWith.position,
      "a project with buildWith has no components or flavors of its own",
      "move them into a project that depends on this one",
    );
  }
  const names = new Set(entry.prebuilt?.keys());
  const testable = components.filter(({ kind }) => kind !== "test").map(({ name }) => name);
  for (const { name, position, test } of components) {
    if (names.has(name))
      source.addProblem(
        position,
        `there are two components "${name}"`,
        "rename one; baseName keeps its files' names",
      );
    names.add(name);
    if (test?.component === undefined || testable.includes(test.component)) continue;
    const at = source.valueAt("native", "tests", name, "component");
    source.addProblem(
      at,
      `there is no component "${test.component}" to test`,
      suggest(test.component, testable),
    );
  }
  const buildTypes = new Map<string, BuildType>([
    ["Debug", { optimized: false, settings: {} }],
    ["Release", { optimized: true, settings: {} }],
  ]);
  for (const [name, { like, ...settings } = {}] of entry.buildTypes ?? []) {
    buildTypes.set(name, { optimized: (like ?? name) === "Release", settings });
  }
  const toolchains = new Map(
    [...(entry.toolchains ?? [])].map(([name, spec]) => {
      const position = source.valueAt("native", "toolchains", name, "path");
      return [
        name,
        {
          ...spec,
          path: spec.path && (/[/\\]/.test(spec.path) ? pathFrom(position, spec.path) : spec.path),
        },
      ];
    }),
  );
  const platforms = new Map(
    [...(entry.platforms ?? [])].map(([name, platform = {}]) => [name, platform]),
  );
  const offered = [...toolchains.keys(), ...TOOLCHAIN_KINDS];
  for (const [name, { toolchain }] of platforms) {
    if (toolchain === undefined || offered.includes(toolchain)) continue;
    source.addProblem(
      source.valueAt("native", "platforms", name, "toolchain"),
      `there is no toolchain "${toolchain}"`,
      suggest(toolchain, offered),
    );
  }
  for (const [block, axis] of Object.entries({ platforms, buildTypes })) {
    for (const name of [...axis.keys()].filter(
      (it) => !isConfigurationName(it) || !isPlainName(it),
    )) {
      source.addProblem(
        source.keyAt("native", block, name),
        `"${name}" cannot be part of a variant's name`,
        "use no spaces or symbols",
      );
    }
  }
  const { flavors = [], launcher, remoteCache, prebuilt = new Map() } = entry;
  return {
    buildWith,
    flavors,
    platforms,
    buildTypes,
    toolchains,
    launcher,
    remoteCache,
    components,
    prebuilt,
  };
}

/** The set of a native project that declares none: every variant that it names. */
export function impliedSet({
  buildWith,
  components,
  platforms,
  buildTypes,
  flavors,
}: Native): ConfigurationSet {
  const linkages = components.flatMap((component) => component.linkages);
  const kind =
    buildWith || linkages.includes("shared") ? "DLL" : linkages.length > 0 ? "LIB" : "EXE";
  const names = [...new Set([HOST_PLATFORM, ...platforms.keys()])];
  return { type: { kind, platforms: names, configurations: [...buildTypes.keys()], flavors } };
}
