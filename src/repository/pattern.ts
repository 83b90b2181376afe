/** Fills in the tokens of an Ivy pattern. */
import { type Coordinate, formatCoordinate, isPlainName } from "../model/coordinate.ts";
import type { Artifact } from "../model/descriptor.ts";
import { WsError } from "../platform/error.ts";

const OPTIONAL_OR_BARE_TOKEN = /\(([^()[]*)\[([\w.-]+)\]([^()[]*)\)|\[([\w.-]+)\]/g;

/** An extra attribute may hold anything, so it is checked once it is to be part of a path. */
function extraOf(id: Coordinate, { extras = {} }: Artifact, token: string): string | undefined {
  const value = Object.hasOwn(extras, token) ? extras[token] : undefined;
  if (value === undefined || value.split("/").every(isPlainName)) return value;
  const message = `${formatCoordinate(id)}: its ${token} "${value}" cannot be part of a path`;
  throw new WsError("descriptor.malformed", message, {
    hint: "ask its publisher to mend it, or use another version",
  });
}

function standardTokens(id: Coordinate, artifact: Artifact): Record<string, string> {
  return {
    organisation: id.group,
    organization: id.group,
    orgPath: id.group.replaceAll(".", "/"),
    module: id.name,
    revision: id.version,
    artifact: artifact.name,
    type: artifact.type,
    ext: artifact.ext,
    classifier: artifact.classifier ?? "",
  };
}

/**
 * A part in parentheses is left out when its token has no value. Outside them, an extra attribute
 * that the artifact lacks stays as it is written, as in Ivy.
 */
export function fillPattern(pattern: string, id: Coordinate, artifact: Artifact): string {
  const standard = standardTokens(id, artifact);
  const valueFor = (token: string): string | undefined =>
    Object.hasOwn(standard, token) ? standard[token] : extraOf(id, artifact, token);
  return pattern
    .replace(OPTIONAL_OR_BARE_TOKEN, (whole, before, optional = "", after, bare?: string) => {
      if (bare) return valueFor(bare) ?? whole;
      const value = valueFor(optional);
      return value ? `${before}${value}${after}` : "";
    })
    .split("/")
    .filter((segment) => segment !== "")
    .join("/");
}

/** The first token outside parentheses that the artifact has no value for. */
export function missingToken(
  pattern: string,
  id: Coordinate,
  artifact: Artifact,
): string | undefined {
  const known = { ...artifact.extras, ...standardTokens(id, artifact) };
  const tokens = [...pattern.matchAll(OPTIONAL_OR_BARE_TOKEN)].map((match) => match[4]);
  return tokens.find((token) => token !== undefined && !Object.hasOwn(known, token));
}
