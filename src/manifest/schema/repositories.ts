import type * as v from "valibot";
import { nearest } from "../../platform/wording.ts";
import { block, flag, list, oneOf, optional, parsed, text } from "../shapes.ts";

const TOKENS = [
  "organisation",
  "organization",
  "orgPath",
  "module",
  "revision",
  "artifact",
  "type",
  "ext",
  "classifier",
];

/** Gradle drops an optional part with one of Ivy's other tokens, such as `[branch]`. */
function unknownTokenIn(pattern: string): string | undefined {
  const tokens = [...pattern.matchAll(/(\([^()[]*)?\[([^\]]*)\]([^()[]*\))?/g)];
  const unknown = tokens.find(([, opening, token = "", closing]) => {
    const isDropped = opening && closing && /^\w+$/.test(token) && !nearest(token, TOKENS);
    return !TOKENS.includes(token) && !isDropped;
  });
  return unknown?.[2];
}

const pattern = parsed(
  "an Ivy pattern below the repository",
  (input) => {
    const path = input.replaceAll("\\", "/");
    const valid = /\[.*\]/.test(input) && unknownTokenIn(input) === undefined;
    return valid && !path.split("/").includes("..") && !path.includes("://") ? path : undefined;
  },
  (input) => {
    const unknown = unknownTokenIn(input);
    const tokens = `its tokens are ${TOKENS.map((token) => `[${token}]`).join(", ")}`;
    return unknown === undefined ? tokens : `[${unknown}] is unknown: ${tokens}`;
  },
);

export const repository = block({
  ivy: optional("An Ivy repository: an http(s) URL, a file: URL or a path.", text),
  maven: optional('A Maven repository, likewise; or "local".', text),
  flatDir: optional("A folder of files without descriptors.", text),
  m2compatible: optional("Whether the dots of a group separate folders.", flag),
  name: optional("What commands and messages call it.", text),
  credentials: optional("The name of a credential, never the secret itself.", text),
  checksums: optional(
    "What a differing checksum file means. Default: fail over HTTP, warn for a folder.",
    oneOf("fail", "warn", "ignore"),
  ),
  ivyPattern: optional("Where descriptors lie, below the repository.", list(pattern)),
  artifactPattern: optional("Where artifacts lie, below the repository.", list(pattern)),
});

export type RepositoryEntry = v.InferOutput<typeof repository>;
