/** Gradle Module Metadata, the `.module` file: read for C++ libraries, and written for ws modules. */
import { posix } from "node:path";
import * as v from "valibot";
import { type Coordinate, isPlainName } from "../../model/coordinate.ts";
import {
  type Artifact,
  appliesIn,
  type Descriptor,
  fileNameOf,
  hierarchyOf,
} from "../../model/descriptor.ts";
import type { Digests } from "../../platform/digest.ts";
import { messageOf } from "../../platform/error.ts";
import { malformed } from "../xml.ts";

const CONFIGURATION_ATTRIBUTE = "ws.configuration";
const MOST_VARIANTS = 1000;

const name = v.pipe(v.string(), v.check(isPlainName, "a name must hold no slash or colon"));
const coordinate = { group: name, module: name };
const requirement = v.object({
  strictly: v.optional(name),
  requires: v.optional(name),
  prefers: v.optional(name),
});

const variant = v.object({
  name: v.string(),
  attributes: v.optional(v.record(v.string(), v.union([v.string(), v.boolean(), v.number()])), {}),
  "available-at": v.optional(v.object({ ...coordinate, version: name })),
  files: v.optional(
    v.array(
      v.object({
        name: v.pipe(
          v.string(),
          v.transform((it) => posix.basename(it)),
          name,
        ),
        url: name,
      }),
    ),
    [],
  ),
  dependencies: v.optional(
    v.array(v.object({ ...coordinate, version: v.optional(v.union([name, requirement])) })),
    [],
  ),
});

const metadata = v.object({
  variants: v.pipe(
    v.array(variant),
    v.maxLength(MOST_VARIANTS, `it has more than ${MOST_VARIANTS} variants`),
  ),
});

export type GradleVariant = v.InferOutput<typeof variant>;

function parseJson(text: string, source: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw malformed(source, `not Gradle Module Metadata: ${messageOf(error)}`);
  }
}

/** Whether it has one of the usages of Gradle's C++ plugins. */
export function describesNativeLibrary(text: string, source: string): boolean {
  parseJson(text, source);
  return /"(cplusplus-api|native-link|native-runtime)"/.test(text);
}

export function readGradleVariants(text: string, source: string): GradleVariant[] {
  const result = v.safeParse(metadata, parseJson(text, source));
  if (result.success) return result.output.variants;
  throw malformed(source, `not Gradle Module Metadata: ${result.issues[0].message}`);
}

export function requestOf({
  group,
  module,
  version,
}: GradleVariant["dependencies"][number]): Coordinate {
  const stated =
    typeof version === "string"
      ? version
      : (version?.strictly ?? version?.requires ?? version?.prefers);
  return { group, name: module, version: stated ?? "+" };
}

/** Each public configuration becomes a variant, with the attribute `ws.configuration`. */
export function formatGradleModule(
  descriptor: Descriptor,
  fileOf: (artifact: Artifact) => Digests & { readonly url: string },
): string {
  const { id, status, configurations } = descriptor;
  const variants = configurations
    .filter((it) => it.visible)
    .map(({ name: configuration }) => {
      const hierarchy = hierarchyOf(configurations, configuration);
      const dependencies = descriptor.dependencies.flatMap(({ requested, mappings }) => {
        const targets = mappings
          .filter(({ from }) => hierarchy.includes(from))
          .map(({ to }) => to.replace(/\(.*/, ""));
        return [...new Set(targets)].map((target) => ({
          group: requested.group,
          module: requested.name,
          version: { requires: requested.version },
          attributes: target === "*" ? undefined : { [CONFIGURATION_ATTRIBUTE]: target },
        }));
      });
      const files = descriptor.artifacts
        .filter((it) => appliesIn(it, hierarchy))
        .map((artifact) => {
          const { url, size, sha1, sha256 } = fileOf(artifact);
          return { name: fileNameOf(artifact), url, size, sha1, sha256 };
        });
      return {
        name: configuration,
        attributes: { [CONFIGURATION_ATTRIBUTE]: configuration },
        dependencies,
        files,
      };
    });
  const component = {
    group: id.group,
    module: id.name,
    version: id.version,
    attributes: { "org.gradle.status": status },
  };
  return `${JSON.stringify({ formatVersion: "1.1", component, variants }, undefined, 2)}\n`;
}
