/** The ways in which a script stops. Only a plain `scriptError` stops it wherever it stands. */
import { type Position, WsError } from "../../platform/error.ts";

class ScriptError extends WsError {
  constructor(message: string, position: Position, hint: string) {
    super("manifest.script", message, { position, hint });
  }
}

/** The script would fail under Gradle too, so its own `catch` can handle this. */
export class ScriptFailure extends ScriptError {}

/** ws cannot work out a value. In code that is skipped anyway, that does no harm. */
export class NotEvaluated extends ScriptError {}

export function unknownMember(label: string, name: string, position: Position): WsError {
  const hint =
    "it is misspelt, not declared above, or not supported: docs/holy-gradle.md lists what is";
  return new ScriptError(`ws does not know "${name}" in ${label}`, position, hint);
}

/** `subject` is the part of the model, and `cause` what ws does not evaluate. */
export function couldChange(subject: string, cause: string, position: Position): WsError {
  const message = `this could change ${subject}, but lies behind ${cause}, which ws does not evaluate`;
  return new WsError("manifest.script", message, {
    position,
    hint: "write the outcome into the script, or say it in a ws.yaml, whose blocks have the same names",
  });
}
