import type { ConfigurationSet } from "../model/configuration-set.ts";
import { isPlainName } from "../model/coordinate.ts";
import {
  BUILD_TOOLS,
  type BuildType,
  type BuildWith,
  type Component,
  type ComponentSettings,
  HOST_PLATFORM,
  isPublished,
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
import { type ManifestPart, pathFrom } from "./validated-file.ts";

type NativeSource = ManifestPart<Pick<Manifest, "native" | "buildWith">>;

const BLOCKS = { libraries: "library", executables: "executable", tests: "test" } as const;
const DEFAULT_TIMEOUT_SECONDS = 600;

function isBelowOutput(name: string): boolean {
  return name.split(/[/\\]/).every(isPlainName);
}

function checkOutputName(source: NativeSource, name: string | undefined, path: TreePath): void {
  if (name === undefined || isBelowOutput(name)) return;
  const hint = "give the name as #include has it, such as greet/config.h";
  source.addProblem(source.valueAt(...path), `"${name}" cannot name a generated file`, hint);
}

function readSettings(
  source: NativeSource,
  entry: SettingsEntry,
  path: TreePath,
): Partial<ComponentSettings> {
  const usesOf = (key: "api" | "implementation"): LibraryReference[] =>
    (entry[key] ?? []).map((written, index) => {
      const { use, ...choice } = typeof written === "string" ? { use: written } : written;
      const position = source.valueAt(...path, key, index);
      return { name: use.replaceAll("\\", "/"), ...choice, position };
    });
  const outside = entry.generate
    ?.flatMap(({ outputs }) => outputs)
    .find((it) => !isBelowOutput(it));
  if (outside)
    source.addProblem(
      source.keyAt(...path, "generate"),
      `"${outside}" is not below <Output>`,
      "give a relative name, such as table.c",
    );
  const generate = (entry.generate ?? []).map((it, index) => ({
    ...it,
    position: source.valueAt(...path, "generate", index, "command", 0),
  }));
  const templates = (entry.templates ?? []).map((it, index) => {
    checkOutputName(source, it.output, [...path, "templates", index, "output"]);
    return { ...it, position: source.valueAt(...path, "templates", index, "template") };
  });
  const [api, implementation] = [usesOf("api"), usesOf("implementation")];
  return { ...entry, generate, templates, api, implementation };
}

const FILE_SETTINGS = ["defines", "cArgs", "cppArgs", "asmArgs", "rcArgs"];

function checkFileSettings(
  source: NativeSource,
  settings: object,
  path: readonly (string | number)[],
): void {
  for (const [key, value] of Object.entries(settings)) {
    if (value === undefined || FILE_SETTINGS.includes(key)) continue;
    const hint = `move it to an item without \`files\`; files can have ${FILE_SETTINGS.join(", ")}`;
    source.addProblem(source.keyAt(...path, key), `${key} cannot be set for single files`, hint);
  }
}

function readComponent(
  source: NativeSource,
  block: keyof typeof BLOCKS,
  name: string,
  entry: ComponentEntry,
): Component {
  const path = ["native", block, name];
  const position = source.keyAt(...path);
  const { component, framework = "plain", args = [], ignoreFailures = false } = entry;
  if (!isPlainName(name))
    source.addProblem(position, `"${name}" cannot name a component`, "use no slashes or colons");
  checkOutputName(source, entry.exportHeader, [...path, "exportHeader"]);
  const conditionals = (entry.when ?? []).map((each, index) => {
    const { configuration, platform, os, flavor, toolchain, linkage, files, ...settings } = each;
    const conditions = { configuration, platform, os, flavor, toolchain, linkage };
    if (files) checkFileSettings(source, settings, [...path, "when", index]);
    return {
      conditions,
      files,
      position: files && source.valueAt(...path, "when", index, "files"),
      settings: readSettings(source, settings, [...path, "when", index]),
    };
  });
  const known = source.data.native?.flavors ?? [];
  const conditionalFlavors = conditionals.flatMap((it) => it.conditions.flavor ?? []);
  for (const flavor of [...(entry.flavors ?? []), ...conditionalFlavors]) {
    if (!known.includes(flavor))
      source.addProblem(position, `"${flavor}" is not in native.flavors`, suggest(flavor, known));
  }
  const timeoutSeconds = entry.timeout ?? DEFAULT_TIMEOUT_SECONDS;
  const { visibility, publish, version, soversion, exportHeader, exportAll, workingDir } = entry;
  const env = entry.env && Object.fromEntries([...entry.env].map(([key, it = ""]) => [key, it]));
  return {
    ...{ visibility, publish, version, soversion, exportHeader, exportAll },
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
        ? {
            ...{ component, framework, args, workingDir, env, ignoreFailures, timeoutSeconds },
            workingDirPosition: source.valueAt(...path, "workingDir"),
          }
        : undefined,
    position,
  };
}

function readBuildWith(source: NativeSource): BuildWith | undefined {
  const written = source.data.buildWith;
  if (!written) return undefined;
  const position = source.valueAt("buildWith");
  const entry: Exclude<typeof written, string> =
    typeof written === "string" ? { [written]: "." } : written;
  const { args = [], inCopy = false, testTimeout: testTimeoutSeconds = 600 } = entry;
  const [command, ...first] = entry.command ?? [];
  const targets = { ...entry, command };
  const [tool = "cmake", ...surplus] = BUILD_TOOLS.filter((it) => targets[it]);
  if (!targets[tool] || surplus.length > 0) {
    const hint = "for example: { msbuild: viewer.sln }";
    source.addProblem(position, `buildWith needs exactly one of ${BUILD_TOOLS.join(", ")}`, hint);
  }
  if (inCopy && tool !== "command")
    source.addProblem(position, "inCopy is only for a command", "remove it");
  const target = targets[tool] ?? "";
  return { tool, target, args: [...first, ...args], inCopy, testTimeoutSeconds, position };
}

export function readNative(source: NativeSource): Native | undefined {
  const buildWith = readBuildWith(source);
  const entry: Manifest["native"] = source.data.native ?? (buildWith && {});
  if (!entry) return undefined;
  const components = (Object.keys(BLOCKS) as (keyof typeof BLOCKS)[]).flatMap((block) =>
    [...(entry[block] ?? [])].map(([name, written = {}]) =>
      readComponent(source, block, name, written),
    ),
  );
  if (buildWith && (components.length > 0 || entry.flavors)) {
    const message = "a project with buildWith has no components or flavors of its own";
    const hint = "move them into a project that depends on this one";
    source.addProblem(buildWith.position, message, hint);
  }
  const names = new Set(entry.prebuilt?.keys());
  const testable = components.filter(({ kind }) => kind !== "test").map(({ name }) => name);
  for (const { name, position, test } of components) {
    if (names.has(name)) {
      const hint = "rename one; baseName keeps its files' names";
      source.addProblem(position, `there are two components "${name}"`, hint);
    }
    names.add(name);
    if (test?.component === undefined || testable.includes(test.component)) continue;
    const at = source.valueAt("native", "tests", name, "component");
    const hint = suggest(test.component, testable);
    source.addProblem(at, `there is no component "${test.component}" to test`, hint);
  }
  const buildTypes = new Map<string, BuildType>([
    ["Debug", { optimized: false, settings: {} }],
    ["Release", { optimized: true, settings: {} }],
  ]);
  for (const [name, written = {}] of entry.buildTypes ?? []) {
    const { like, sanitize, coverage, lto, publish, ...settings } = written;
    if (sanitize?.includes("address") && sanitize.includes("thread")) {
      const position = source.valueAt("native", "buildTypes", name, "sanitize");
      const message = "no program can have both the address and the thread sanitizer";
      source.addProblem(position, message, "give each a build type of its own");
    }
    const [optimized, instrumentation] = [
      (like ?? name) === "Release",
      { sanitize, coverage, lto },
    ];
    buildTypes.set(name, { optimized, instrumentation, publish, settings });
  }
  const toolchains = new Map(
    [...(entry.toolchains ?? [])].map(([name, spec]) => {
      const position = source.valueAt("native", "toolchains", name, "path");
      const path =
        spec.path && (/[/\\]/.test(spec.path) ? pathFrom(position, spec.path) : spec.path);
      return [name, { ...spec, path }];
    }),
  );
  const platforms = new Map(
    [...(entry.platforms ?? [])].map(([name, platform = {}]) => [name, platform]),
  );
  const offered = [...toolchains.keys(), ...TOOLCHAIN_KINDS];
  for (const [name, { toolchain }] of platforms) {
    if (toolchain === undefined || offered.includes(toolchain)) continue;
    const message = `there is no toolchain "${toolchain}"`;
    const hint = suggest(toolchain, offered);
    source.addProblem(source.valueAt("native", "platforms", name, "toolchain"), message, hint);
  }
  for (const [block, axis] of Object.entries({ platforms, buildTypes })) {
    for (const name of axis.keys()) {
      if (isConfigurationName(name) && isPlainName(name)) continue;
      const message = `"${name}" cannot be part of a variant's name`;
      const hint = "use no spaces or symbols";
      source.addProblem(source.keyAt("native", block, name), message, hint);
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
export function impliedSet(native: Native): ConfigurationSet {
  const { buildWith, components, platforms, buildTypes, flavors } = native;
  const linkages = components.filter(isPublished).flatMap((component) => component.linkages);
  const kind =
    buildWith || linkages.includes("shared") ? "DLL" : linkages.length > 0 ? "LIB" : "EXE";
  const names = [...new Set([HOST_PLATFORM, ...platforms.keys()])];
  return { type: { kind, platforms: names, configurations: [...buildTypes.keys()], flavors } };
}

/** The set without the build types that have `publish: false`. */
export function publishedPartOf(
  source: NativeSource,
  set: ConfigurationSet,
  { buildTypes }: Native,
): ConfigurationSet {
  const all = set.type.configurations;
  const configurations = all.filter((name) => buildTypes.get(name)?.publish !== false);
  if (all.length > 0 && configurations.length === 0) {
    const message = `none of ${all.join(", ")} is published`;
    const hint = "remove publish: false from one of them";
    source.addProblem(source.keyAt("native", "buildTypes"), message, hint);
    return set;
  }
  return { ...set, type: { ...set.type, configurations } };
}
