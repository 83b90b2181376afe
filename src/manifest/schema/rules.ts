/** The rules for choosing versions, which a project and each of its configurations may have. */
import type * as v from "valibot";
import { parseCoordinate } from "../../model/coordinate.ts";
import {
  block,
  list,
  named,
  optional,
  parsed,
  required,
  shortOr,
  text,
} from "./building-blocks.ts";

export const COORDINATE_HINT = "write it as in org.zlib:zlib:1.3.1; no part may hold a slash";

export const coordinate = parsed("group:name:version", parseCoordinate, () => COORDINATE_HINT);

const project = block({ project: required("The folder of a project of the workspace.", text) });

const match = parsed(
  "group:name or group:name:version",
  (input) => {
    const [group = "", name, version = "*", ...surplus] = input.split(":").map((it) => it.trim());
    return name && version && surplus.length === 0 ? { group, name, version } : undefined;
  },
  () => 'each part may hold *, as in "org.boost:*"',
);

const use = parsed(
  "group:name:version",
  (input) => {
    const id = parseCoordinate(input);
    return id && Object.values(id).every((it) => it === "*" || !it.includes("*")) ? id : undefined;
  },
  () => 'a part is either spelt out or just *, which keeps it, as in "*:*:1.3.1"',
);

export const ruleKeys = {
  force: optional("Versions to use whoever asks for another.", list(coordinate)),
  substitute: optional("What to use in place of modules.", named(shortOr(coordinate, project))),
  eachDependency: optional(
    "Rules that change requests. The first that matches decides.",
    list(
      block({
        match: required("group:name[:version], as requested. Each part may hold *.", match),
        use: optional("What to ask for instead. A part that is * stays.", shortOr(use, project)),
      }),
    ),
  ),
};

export type RuleKeys = v.InferOutput<v.ObjectSchema<typeof ruleKeys, undefined>>;
