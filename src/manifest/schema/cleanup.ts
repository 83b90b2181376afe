import { PERIODS } from "../../model/cleanup.ts";
import { parseAge } from "../../model/quantity.ts";
import { amount, block, list, oneOf, optional, parsed, required, text } from "./building-blocks.ts";

export const cleanupRepository = list(
  block({
    repository: required("A repository's name, URL or folder.", text),
    modules: required("Patterns for group:name; * is any text.", list(text)),
    matching: optional("Only versions like these.", list(text)),
    olderThan: optional(
      "Only versions published longer ago.",
      parsed("an age such as 30d or 6 months", parseAge),
    ),
    keepNewest: optional("Keep this many of the matching versions.", amount),
    keepOnePer: optional("Keep the newest version of each such period.", oneOf(...PERIODS)),
    never: optional("Versions that are always kept.", list(text)),
    usedBy: optional("Other repositories whose modules keep their dependencies.", list(text)),
  }),
);
