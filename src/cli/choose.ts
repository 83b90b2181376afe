import { WsError } from "../platform/error.ts";
import { suggest } from "../platform/text/wording.ts";

/** The entry that a word on the command line names, whatever its case. */
export function choose<T>(what: string, word: string, table: Readonly<Record<string, T>>): T {
  const found = Object.entries(table).find(([name]) => name.toLowerCase() === word.toLowerCase());
  if (found) return found[1];
  throw new WsError("usage.option", `there is no ${what} "${word}"`, {
    hint: suggest(word, Object.keys(table)),
  });
}
