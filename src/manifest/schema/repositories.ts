import type * as v from "valibot";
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

const pattern = parsed(
  "an Ivy pattern below the repository",
  (input) => {
    const tokens = [...input.matchAll(/\[([^\]]*)\]/g)].map(([, token = ""]) => token);
    const path = input.replaceAll("\\", "/");
    const valid = tokens.length > 0 && tokens.every((token) => TOKENS.includes(token));
    return valid && !path.split("/").includes("..") && !path.includes("://") ? path : undefined;
  },
  () => `its tokens are ${TOKENS.map((token) => `[${token}]`).join(", ")}`,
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
