import type * as v from "valibot";
import { block, list, oneOf, optional, parsed, required, text } from "../shapes.ts";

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
  ivy: required("An Ivy repository: an http(s) URL, a file: URL or a path.", text),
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
