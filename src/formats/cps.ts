/**
 * The Common Package Specification: how to compile and link against a package, as JSON. ws writes
 * one file for each variant. Keys that start with `x_ws` are its own extensions.
 */
import * as v from "valibot";
import { canonicalArch, canonicalSystem, type Machine, type Usage } from "../model/native.ts";
import { messageOf, WsError } from "../platform/error.ts";

export const CPS_VERSION = "0.14.0";
export const PREFIX = "@prefix@";

const texts = v.optional(v.array(v.string()));
/** For all languages at once, or by language. */
const byLanguage = v.optional(
  v.union([v.array(v.string()), v.record(v.string(), v.array(v.string()))]),
);

const usage: v.GenericSchema<unknown, Usage> = v.object({
  includeDirs: texts,
  libraries: texts,
  defines: texts,
  systemLibraries: texts,
  pkgConfig: texts,
});

const attributes = {
  location: v.optional(v.string()),
  link_location: v.optional(v.string()),
  includes: byLanguage,
  definitions: v.optional(v.record(v.string(), v.record(v.string(), v.nullable(v.string())))),
  compile_flags: byLanguage,
  link_flags: texts,
  link_libraries: texts,
  link_languages: texts,
  requires: texts,
  link_requires: texts,
  dyld_requires: texts,
  x_ws_name: v.optional(v.string()),
  x_ws_module: v.optional(v.string()),
  x_ws_headers: texts,
  x_ws_runtime_languages: texts,
  x_ws_swift: v.optional(
    v.object({ location: v.string(), compiler: v.optional(v.string()), mixed: v.boolean() }),
  ),
  x_ws_pkg_config: texts,
  x_ws_runtime_files: texts,
};

const component = v.object({
  type: v.string(),
  ...attributes,
  configurations: v.optional(v.record(v.string(), v.object(attributes))),
});

const cpsSchema = v.object({
  name: v.string(),
  cps_version: v.string(),
  cps_path: v.optional(v.string()),
  version: v.optional(v.string()),
  platform: v.optional(v.object({ kernel: v.optional(v.string()), isa: v.optional(v.string()) })),
  requires: v.optional(
    v.record(
      v.string(),
      v.nullable(v.object({ version: v.optional(v.string()), x_ws_usage: v.optional(usage) })),
    ),
  ),
  default_components: texts,
  components: v.record(v.string(), component),
});

export type Cps = v.InferOutput<typeof cpsSchema>;
export type CpsComponent = v.InferOutput<typeof component>;

export function readCps(text: string, file: string): Cps {
  try {
    return v.parse(cpsSchema, JSON.parse(text));
  } catch (error) {
    const message = `${file} is not a package specification: ${messageOf(error)}`;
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

export function forAllLanguages(values: CpsComponent["includes"] = []): string[] {
  return Array.isArray(values) ? values : (values["*"] ?? values.cpp ?? []);
}
