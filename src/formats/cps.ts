/**
 * The Common Package Specification: how to compile and link against a package, as JSON. ws writes
 * one file for each variant. Keys that start with `x_ws` are its own extensions.
 */
import * as v from "valibot";
import { canonicalArch, canonicalSystem, type Machine, type Usage } from "../model/native.ts";
import { messageOf, WsError } from "../platform/error.ts";

export const CPS_VERSION = "0.14.0";
export const PREFIX = "@prefix@";

/** Null is as good as absent, except that in a configuration it hides the component's own value. */
function optional<T>(
  schema: v.GenericSchema<unknown, T>,
): v.OptionalSchema<v.GenericSchema<unknown, T | undefined>, undefined> {
  return v.optional(
    v.pipe(
      v.nullable(schema),
      v.transform((value) => value ?? undefined),
    ),
  );
}

const text = optional(v.string());
const texts = optional(v.array(v.string()));
/** For all languages at once, or by language. */
const byLanguage = optional(
  v.union([v.array(v.string()), v.record(v.string(), v.array(v.string()))]),
);

const usage: v.GenericSchema<unknown, Usage> = v.object({
  includeDirs: texts,
  libraries: texts,
  defines: texts,
  systemLibraries: texts,
  pkgConfig: texts,
});

const attributes = v.object({
  location: text,
  link_location: text,
  includes: byLanguage,
  /** Early versions of the specification have a plain list. */
  definitions: optional(
    v.union([
      v.array(v.string()),
      v.record(v.string(), v.record(v.string(), v.nullable(v.string()))),
    ]),
  ),
  compile_features: texts,
  compile_flags: byLanguage,
  compile_requires: texts,
  link_features: texts,
  link_flags: texts,
  link_libraries: texts,
  link_languages: texts,
  requires: texts,
  link_requires: texts,
  dyld_requires: texts,
  x_ws_name: text,
  x_ws_module: text,
  x_ws_headers: texts,
  x_ws_runtime_languages: texts,
  x_ws_swift: optional(v.object({ location: v.string(), compiler: text, mixed: v.boolean() })),
  x_ws_pkg_config: texts,
  x_ws_runtime_files: texts,
  x_ws_whole_archives: texts,
  x_ws_whole_requires: texts,
});

const component = v.object({
  type: text,
  ...attributes.entries,
  configurations: optional(v.record(v.string(), attributes)),
});

const requirement = v.object({ version: text, x_ws_usage: optional(usage) });

const cpsSchema = v.object({
  name: v.string(),
  cps_version: text,
  cps_path: text,
  prefix: text,
  version: text,
  /** In a file of one configuration: its name. */
  configuration: text,
  /** Those that the package prefers, in order. */
  configurations: texts,
  platform: optional(v.object({ kernel: text, isa: text })),
  requires: optional(v.record(v.string(), v.nullable(requirement))),
  default_components: texts,
  components: v.record(v.string(), component),
  /**
   * Whether ws made it from a library's CMake or .pc files. Users then get all the module's
   * dependencies, and the static form of a library takes the static form of those.
   */
  x_ws_inferred: optional(v.boolean()),
});

export type Cps = v.InferOutput<typeof cpsSchema>;
export type CpsComponent = v.InferOutput<typeof component>;
export type CpsAttributes = v.InferOutput<typeof attributes>;

export function readCps(text: string, file: string): Cps {
  return parseJson(cpsSchema, text, file);
}

/** A `usage` in a file of its own, with the keys of `x_ws_usage`. */
export function readUsage(text: string, file: string): Usage {
  return parseJson(v.object({ version: v.literal(1), usage }), text, file).usage;
}

export function formatUsage(stated: Usage): string {
  return `${JSON.stringify({ version: 1, usage: stated }, undefined, 2)}\n`;
}

function parseJson<T>(schema: v.GenericSchema<unknown, T>, text: string, file: string): T {
  try {
    return v.parse(schema, JSON.parse(text.replace(/^\uFEFF/, "")));
  } catch (error) {
    const key = v.isValiError(error) ? v.getDotPath(error.issues[0]) : null;
    const message = `${file} is not a package specification: ${key ? `${key}: ` : ""}${messageOf(error)}`;
    const hint = "give the dependency a `usage`, which is then read instead";
    throw new WsError("descriptor.malformed", message, { hint });
  }
}

export function cpsPlatform({ os, arch }: Machine): Cps["platform"] {
  const isa = { x64: "x86_64", x86: "i686", arm64: "aarch64" }[arch] ?? arch;
  return { kernel: os === "macos" ? "darwin" : os, isa };
}

export function machineOfCps({ platform }: Cps): Machine | undefined {
  if (!platform?.kernel || !platform.isa) return undefined;
  return { os: canonicalSystem(platform.kernel), arch: canonicalArch(platform.isa) };
}
