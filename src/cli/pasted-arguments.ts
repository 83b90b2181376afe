/** Refuses typographic quotes and dashes on a command line that was copied from a page. */
import { parseNotation } from "../model/coordinate.ts";
import { WsError } from "../platform/error.ts";
import { findPasted, type TextKind } from "../platform/text/pasted.ts";
import type { CommandLine } from "./options.ts";

function refuse(text: string, kind: TextKind, subject: string): void {
  const found = findPasted(text, kind, ".");
  if (found) throw new WsError("usage.option", `${subject} ${found.message}`, { hint: found.hint });
}

/** What follows `--` is another program's. A property's value is checked where it is used. */
export function refusePastedArguments(
  { options, words, passedOn }: CommandLine,
  env: NodeJS.ProcessEnv,
): void {
  const { property = [], systemProp = [], ...others } = options;
  const own = words.slice(0, words.length - passedOn);
  const takesNames = ["add", "promote", "update"].includes(own[0]?.split(":").at(-1) ?? "");
  for (const word of own) {
    const kind = parseNotation(word) ? "coordinate" : "name";
    refuse(word, takesNames ? kind : "argument", "the argument");
  }
  for (const assignment of [...property, ...systemProp])
    refuse(assignment.replace(/=.*/s, ""), "name", "the property's name");
  for (const value of Object.values(others))
    if (typeof value === "string") refuse(value, "name", "the value");
  if (!options.home) refuse(env.WS_HOME ?? "", "name", "WS_HOME");
}
