/** Regular expressions from descriptors, where one such as `(a+)+b` could run for years. */

import type { Exclusion } from "../model/descriptor.ts";
import { javaRegExp } from "../model/java-regexp.ts";
import { getOrCreate, lazy } from "../platform/collections.ts";
import { errorCode, WsError } from "../platform/error.ts";

const LONGEST_MATCH_MS = 5000;

const timed = lazy(() => {
  const { createContext, Script } = process.getBuiltinModule("node:vm");
  const [context, script] = [createContext(), new Script("work()")];
  return (work: () => boolean): boolean =>
    script.runInContext(Object.assign(context, { work }), { timeout: LONGEST_MATCH_MS });
});

/** The time limit costs a thread for each match, and a rule often meets the same name. */
const answers = new WeakMap<Exclusion, Map<string, boolean>>();

/** An expression that is not valid matches nothing. */
export function matchesWhole(rule: Exclusion, expression: string, text: string): boolean {
  const known = getOrCreate(answers, rule, () => new Map());
  return getOrCreate(known, `${expression}\0${text}`, () => {
    const match = (): boolean => javaRegExp(expression)?.test(text) ?? false;
    try {
      return /[*+?{|]/.test(expression) ? timed()(match) : match();
    } catch (error) {
      if (errorCode(error) !== "ERR_SCRIPT_EXECUTION_TIMEOUT") return false;
      const message = `the exclusion ${expression} takes too long to match ${text}`;
      throw new WsError("descriptor.malformed", message, {
        hint: "ask its publisher to write it more simply",
      });
    }
  });
}
