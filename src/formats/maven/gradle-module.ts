/** Reads Gradle Module Metadata, the `.module` file, as far as C++ libraries use it. */

import { posix } from "node:path";
import * as v from "valibot";
import { type Coordinate, isPlainName } from "../../model/coordinate.ts";
import { messageOf } from "../../platform/error.ts";
import { positionsIn } from "../../platform/text/encoding.ts";
import { malformed } from "../xml.ts";

const MOST_VARIANTS = 1000;

const name = v.pipe(v.string(), v.check(isPlainName, "a name must hold no slash or colon"));
const fileName = v.pipe(
  v.string(),
  v.transform((it) => posix.basename(it)),
  name,
);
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
  files: v.optional(v.array(v.object({ name: fileName, url: name })), []),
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
    const [problem = "", offset] = messageOf(error).split(/ (?:in|after) JSON at position (\d+)/);
    const at = problem.startsWith("Unexpected end") ? text.trimEnd().length : offset;
    const position = at === undefined ? undefined : positionsIn(source, text)(Number(at));
    throw malformed(source, `not Gradle Module Metadata: ${problem}`, position);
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
  const [issue] = result.issues;
  const place = v.getDotPath(issue) ?? "the top";
  throw malformed(source, `not Gradle Module Metadata: at ${place}: ${issue.message}`);
}

export function requestOf(dependency: GradleVariant["dependencies"][number]): Coordinate {
  const { group, module, version } = dependency;
  const stated =
    typeof version === "string"
      ? version
      : (version?.strictly ?? version?.requires ?? version?.prefers);
  return { group, name: module, version: stated ?? "+" };
}
