import type * as v from "valibot";
import { parseCoordinate, parseNotation } from "../../model/coordinate.ts";
import { parseMapping } from "../../model/mapping.ts";
import { block, flag, list, named, optional, parsed, required, shortOr, text } from "../shapes.ts";
import { exclusion, namePart } from "./configurations.ts";

const EXAMPLE = "as in org.zlib:zlib:1.3.1; no part may hold a slash";

export const coordinate = parsed(
  "group:name:version",
  parseCoordinate,
  () => `write it ${EXAMPLE}`,
);

const notation = parsed(
  "group:name:version[:classifier][@ext]",
  parseNotation,
  () => `write it ${EXAMPLE}`,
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
        from: required("One of this project's sets, or one configuration.", text),
        to: required("The type of the dependency's set.", text),
        prefix: optional("The prefix of the dependency's set.", namePart),
        export: optional("Whether this module's users need the dependency's headers too.", flag),
      }),
    ),
  ),
};

export type MappingKeys = v.InferOutput<v.ObjectSchema<typeof mappingKeys, undefined>>;

export const usage = block({
  includeDirs: optional("Folders of headers.", list(text)),
  libraries: optional("Library files, or patterns of them.", list(text)),
  defines: optional("Macros for those who use it.", list(text)),
  systemLibraries: optional("Libraries that the linker finds by name.", list(text)),
  pkgConfig: optional("Packages that pkg-config knows.", list(text)),
});

const packedOptions = {
  unpackToCache: optional("False unpacks into the workspace instead of linking.", flag),
  readonly: optional("False leaves the files writable.", flag),
  applyUpToDateChecks: optional("True compares and restores every file on each fetch.", flag),
  noCreateLinkToCache: optional("True leaves the path to you.", flag),
  transitive: optional("False takes the module without its dependencies.", flag),
  changing: optional("True if the same version gets published again.", flag),
  exclude: optional("Modules to leave out, as group:name.", list(exclusion)),
  encoding: optional("Of the names in its zips, such as shift_jis.", text),
};

export const packedDependenciesDefault = block(packedOptions);

export const packedDependencies = named(
  shortOr(
    notation,
    block({
      dependency: required("group:name:version[:classifier][@ext]", notation),
      ...mappingKeys,
      ...packedOptions,
      usage: optional("How to compile and link against it.", usage),
    }),
  ),
);

export const dependenciesSettings = block({
  defaultFailOnVersionConflict: optional("False lets the newest version win.", flag),
  force: optional("Versions to use whoever asks for another.", list(coordinate)),
  exclude: optional("Modules to leave out everywhere, as group:name.", list(exclusion)),
  substitute: optional("Modules to use in place of others.", named(coordinate)),
});

export const links = list(
  shortOr(
    text,
    block({
      at: optional("Where the link goes. Default: the last part of `to`.", text),
      to: required("What it leads to.", text),
    }),
  ),
);
