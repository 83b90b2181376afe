/** Paths in a manifest, by what a leading `~` may mean in them. */
import * as v from "valibot";
import { otherHomeHint, startsAtHome, tryExpandHome } from "../../platform/fs/home.ts";
import { byForm, list, parsed, type Schema, text } from "./building-blocks.ts";

/** It may lie anywhere, so `~` is the home folder. */
export const anyPath: Schema<string> = byForm(text, () =>
  parsed("a path", tryExpandHome, otherHomeHint),
);

/** It lies below some folder. */
export const innerPath: Schema<string> = byForm(text, () =>
  parsed(
    "a relative path",
    (input) => (startsAtHome(input) ? undefined : input),
    (input) => `it cannot lie in a home folder; for a name that starts with ~, write ./${input}`,
  ),
);

/** A program and its arguments. What `~` means in an argument is the program's business. */
export const commandLine: Schema<string[]> = byForm(list(text), () =>
  v.pipe(
    list(text),
    v.transform((words) =>
      words.map((it, index) => (index === 0 ? (tryExpandHome(it) ?? it) : it)),
    ),
  ),
);
