import { type ErrorContext, WsError } from "../../platform/error.ts";

export const REMAKE_HINT = "make the patch again with `git diff`, against these very sources";

/** The message does not name the patch: `applyPatch` puts that in front. */
export function patchError(problem: string, message: string, context: ErrorContext = {}): WsError {
  return new WsError(`patch.${problem}`, message, { hint: REMAKE_HINT, ...context });
}

/** Patches and files are held as Latin-1, a character for each byte. This reads such as UTF-8. */
export function readable(bytes: string): string {
  return Buffer.from(bytes, "latin1").toString();
}
