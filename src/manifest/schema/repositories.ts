import type * as v from "valibot";
import { nearest } from "../../platform/text/wording.ts";
import { block, flag, list, oneOf, optional, parsed, text } from "./building-blocks.ts";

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

/** Ivy's own tokens that ws has no value for. */
const EMPTY_TOKENS = ["branch", "conf", "originalname"];

/**
 * Any other name may be an extra attribute, unless it looks like a slip. Those are known only once
 * the descriptor is read. A token without a value is harmless in an optional part.
 */
function unknownTokenIn(pattern: string, hasExtras: boolean): string | undefined {
  const tokens = [...pattern.matchAll(/(\([^()[]*)?\[([^\]]*)\]([^()[]*\))?/g)];
  const unknown = tokens.find(([, opening, token = "", closing]) => {
    if (TOKENS.includes(token)) return false;
    const mayHaveValue = hasExtras && !EMPTY_TOKENS.includes(token);
    const isOther = /^[\w.-]+$/.test(token) && !nearest(token, TOKENS);
    return !(isOther && (mayHaveValue || (opening && closing)));
  });
  return unknown?.[2];
}

function pattern(hasExtras: boolean): ReturnType<typeof parsed<string>> {
  return parsed(
    "an Ivy pattern below the repository",
    (input) => {
      const path = input.replaceAll("\\", "/");
      const valid = /\[.*\]/.test(input) && unknownTokenIn(input, hasExtras) === undefined;
      const leaves = path.split("/").includes("..") || /^~\/|:\/\//.test(path);
      return valid && !leaves ? path : undefined;
    },
    (input) => {
      const unknown = unknownTokenIn(input, hasExtras);
      const names = TOKENS.map((token) => `[${token}]`).join(", ");
      const tokens = `its tokens are ${names}${hasExtras ? ", and extra attributes" : ""}`;
      return unknown === undefined ? tokens : `[${unknown}] is unknown: ${tokens}`;
    },
  );
}

const ivyPattern = pattern(false);
const artifactPattern = pattern(true);

export const repositoryKeys = {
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
  ivyPattern: optional("Where descriptors lie, below the repository.", list(ivyPattern)),
  artifactPattern: optional("Where artifacts lie, below the repository.", list(artifactPattern)),
};

export const repository = block(repositoryKeys);

export type RepositoryEntry = v.InferOutput<typeof repository>;
