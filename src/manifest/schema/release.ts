import type * as v from "valibot";
import {
  block,
  flag,
  list,
  named,
  optional,
  orEmpty,
  parsed,
  required,
  shortOr,
  text,
} from "./building-blocks.ts";
import { namePart } from "./configurations.ts";
import { mapping } from "./dependencies.ts";
import { innerPath } from "./paths.ts";
import { repository } from "./repositories.ts";

const fileSetKeys = {
  from: optional("The folder to take files from. Default: the project's.", text),
  to: optional("The folder of the zip to put them in.", text),
  include: optional("Ant patterns. Default: everything.", list(innerPath)),
  exclude: optional("Ant patterns, which win over `include`.", list(text)),
  replace: optional(
    "Text to replace in the packed copies, in order.",
    list(
      block({
        text: required(
          "Literal text.",
          parsed("the text to replace", (input) => input || undefined),
        ),
        with: required("What takes its place.", text),
      }),
    ),
  ),
};

const fileSet = block(fileSetKeys);
export type FileSetEntry = v.InferOutput<typeof fileSet>;

const packageEntry = block({
  configuration: optional("The configuration it belongs to. Default: its name.", text),
  forEach: optional("The set over whose axes <Platform> and the like go. Default: main.", text),
  ...fileSetKeys,
  contents: optional("Further sets of files.", list(fileSet)),
  includeTextFile: optional("Files to make, each as its lines.", named(list(text))),
  includeBuildScript: optional(
    "Makes this zip a meta-package.",
    block({
      ivyRepositories: optional("Default: the project's.", list(shortOr(text, repository))),
      pinnedSourceDependencies: optional('Names, paths, or "*".', list(text)),
      packedDependencies: optional(
        "Mappings, by name or coordinate.",
        named(orEmpty(list(mapping))),
      ),
      unpackToCache: optional("False unpacks all its packed dependencies in place.", flag),
      ignoreManifests: optional("True takes its checkouts as source only.", flag),
      top: optional("Lines to put first.", list(text)),
      bottom: optional("Lines to put last.", list(text)),
    }),
  ),
});

export type PackageEntry = v.InferOutput<typeof packageEntry>;

export const packageArtifacts = named(orEmpty(packageEntry));

export const licenses = list(
  shortOr(text, block({ name: required("Such as MIT.", text), url: optional("Its text.", text) })),
);

export const publishPackages = block({
  repositories: optional("Where to publish. Default: where the root does.", list(repository)),
  status: optional("Such as integration, milestone or release (the default).", namePart),
  branch: optional("For the descriptor.", text),
  extraInfo: optional("Further facts for the descriptor.", named(text)),
  licenses: optional("The module's licences.", licenses),
  publishPrivateConfigurations: optional("False leaves them out of the module.", flag),
  nextVersionNumberAutoIncrementFile: optional("Holds the version; publishing raises it.", text),
});
