import type * as v from "valibot";
import { isPlainName } from "../../model/coordinate.ts";
import { SYSTEMS } from "../../model/native.ts";
import {
  block,
  flagWith,
  list,
  named,
  oneOf,
  optional,
  parsed,
  shortOr,
  text,
} from "./building-blocks.ts";
import { buildWithBlock } from "./native.ts";
import { anyPath } from "./paths.ts";
import { licenses } from "./release.ts";
import { repositoryKeys } from "./repositories.ts";
import { revisionKeys, suppliedKeys } from "./sources.ts";

const plainName = parsed("a name without slashes or colons", (input) =>
  isPlainName(input) ? input : undefined,
);

const sha256 = parsed(
  "a SHA-256 of 64 hex digits",
  (input) => /^(?:sha256:)?([0-9a-f]{64})$/.exec(input.toLowerCase())?.[1],
);

const thirdPartyDependency = block({
  url: optional("An archive's URL or path, or a list of its mirrors.", list(text)),
  sha256: optional("Of the archive. ws.lock records it anyway.", sha256),
  ...revisionKeys,
  credentials: optional("The name of a credential, never the secret itself.", text),
  patches: optional("Ant patterns of patch files, applied in order.", list(anyPath)),
  ...suppliedKeys,
  buildWith: optional(
    "Default: the first of CMakeLists.txt, meson.build and configure at its top.",
    shortOr(oneOf("cmake", "meson", "configure", "none"), buildWithBlock),
  ),
  linkage: optional("Default: static.", oneOf("static", "shared")),
  when: optional(
    "Where it is needed. Default: everywhere.",
    block({
      os: optional("The system that is built for.", list(oneOf(...SYSTEMS))),
      platform: optional("Such as x64.", list(text)),
      configuration: optional("Such as Debug.", list(text)),
    }),
  ),
  group: optional("Default: thirdparty.", plainName),
  version: optional("Default: from the file's name or the tag.", plainName),
  licenses: optional("Its licences.", licenses),
});

export type ThirdPartyEntry = v.InferOutput<typeof thirdPartyDependency>;

export const thirdPartyDependencies = named(shortOr(text, thirdPartyDependency));

/** `CI` is 1 on some CI systems, and the system's own name on a few. */
const CI_FLAGS = new Map([
  ...["1", "drone", "vela", "woodpecker"].map((word) => [word, true] as const),
  ...["0", ""].map((word) => [word, false] as const),
]);

export const binaryCache = block({
  ...repositoryKeys,
  push: optional("True uploads what was built here.", flagWith(CI_FLAGS)),
});
