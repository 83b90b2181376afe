import type * as v from "valibot";
import { isPlainName, parseNotation } from "../../model/coordinate.ts";
import { parseMapping } from "../../model/mapping.ts";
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
import { exclusion, namePart } from "./configurations.ts";
import { anyPath, innerPath } from "./paths.ts";
import { COORDINATE_HINT, ruleKeys } from "./rules.ts";

const notation = parsed(
  "group:name:version[:classifier][@ext]",
  parseNotation,
  () => COORDINATE_HINT,
);

export const mapping = parsed(
  "a configuration mapping",
  parseMapping,
  () => 'write "a", "a->b" or "a,b->c,d"',
);

export const mappingKeys = {
  configuration: optional('Mappings such as "a", "a->b" or "a,b->c,d".', list(mapping)),
  configurationSet: optional(
    "Mappings by the rules of configuration sets.",
    list(
      block({
        from: optional("One of this project's sets, or else one configuration.", text),
        fromConfiguration: optional("In place of `from`: one configuration, never a set.", text),
        to: required("The type of the dependency's set.", text),
        prefix: optional("The prefix of the dependency's set.", namePart),
        export: optional("Whether this module's users need the dependency's headers too.", flag),
      }),
    ),
  ),
};

export type MappingKeys = v.InferOutput<v.ObjectSchema<typeof mappingKeys, undefined>>;

export const usage = block({
  includeDirs: optional("Folders of headers.", list(anyPath)),
  libraries: optional("Library files, or patterns of them.", list(anyPath)),
  defines: optional("Macros for those who use it.", list(text)),
  systemLibraries: optional("Libraries that the linker finds by name.", list(text)),
  pkgConfig: optional("Packages that pkg-config knows.", list(text)),
});

const packedOptions = {
  unpackToCache: optional("False unpacks into the workspace instead of linking.", flag),
  unpackTars: optional("True unpacks its tar archives, as zips always are.", flag),
  readonly: optional("False leaves the files writable.", flag),
  applyUpToDateChecks: optional("True compares and restores every file on each fetch.", flag),
  noCreateLinkToCache: optional("True leaves the path to you.", flag),
  transitive: optional("False takes the module without its dependencies.", flag),
  changing: optional("True if the same version gets published again.", flag),
  exclude: optional("Modules to leave out, as group:name.", list(exclusion)),
  encoding: optional("Of the names in its archives, such as shift_jis.", text),
};

export const packedDependenciesDefault = block(packedOptions);

const fileNamePart = parsed(
  "part of a file's name",
  (input) => (isPlainName(input) ? input : undefined),
  () => "use no slashes or colons",
);

const artifact = block({
  name: optional("Default: the module's.", fileNamePart),
  type: optional("Default: `ext`, or else zip.", fileNamePart),
  ext: optional("Default: `type`.", fileNamePart),
  classifier: optional("Tells files of one name apart.", fileNamePart),
  url: optional("Where to get it if the repository lacks it.", text),
});

export type ArtifactEntry = v.InferOutput<typeof artifact>;

export const packedDependencies = named(
  list(
    shortOr(
      notation,
      block({
        dependency: required("group:name:version[:classifier][@ext]", notation),
        ...mappingKeys,
        ...packedOptions,
        artifacts: optional("Files to take in place of those that it lists.", list(artifact)),
        usage: optional("How to compile and link against it.", usage),
      }),
    ),
  ),
);

export const projectDependencies = named(
  orEmpty(
    list(
      block({
        ...mappingKeys,
        transitive: optional("False takes the project without its dependencies.", flag),
        exclude: packedOptions.exclude,
      }),
    ),
  ),
);

export const dependenciesSettings = block({
  defaultFailOnVersionConflict: optional("False lets the newest version win.", flag),
  ...ruleKeys,
  exclude: optional("Modules to leave out everywhere, as group:name.", list(exclusion)),
  inherit: optional("False takes no rules or exclusions from the root.", flag),
});

export const links = list(
  shortOr(
    innerPath,
    block({
      at: optional("Where the link goes. Default: the last part of `to`.", text),
      to: required("What it leads to.", innerPath),
    }),
  ),
);
