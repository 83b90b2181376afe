/** Stops a step, or warns of it, if a script has code for that step which ws does not evaluate. */

import type { Project, UnsupportedCode } from "../model/project.ts";
import { throwAll, WsError } from "../platform/error.ts";
import type { Emit } from "../platform/events.ts";

/** By listener, because one run may load its projects and check a step several times. */
const warned = new WeakMap<Emit, Set<string>>();

export function requireSupported(
  projects: readonly Pick<Project, "unsupported">[],
  steps: readonly UnsupportedCode["step"][],
  emit: Emit,
): void {
  const said = warned.get(emit) ?? new Set<string>();
  warned.set(emit, said);
  const errors: WsError[] = [];
  for (const code of projects.flatMap(({ unsupported = [] }) => unsupported)) {
    const { step, severity, message, position, hint } = code;
    if (!steps.includes(step)) continue;
    const key = JSON.stringify([message, position.file, position.line, position.column]);
    if (severity === "error") {
      errors.push(new WsError("manifest.script", message, { position, hint }));
    } else if (!said.has(key)) {
      said.add(key);
      emit({ type: "warning", message, position, hint });
    }
  }
  throwAll(errors);
}
