import type { FetchReport } from "../../fetch/fetch.ts";
import { type ModuleId, matchesModuleName, parseCoordinate } from "../../model/coordinate.ts";
import { WsError } from "../../platform/error.ts";
import { Inputs } from "../../platform/fs/inputs.ts";
import { suggest } from "../../platform/text/wording.ts";
import type { Session } from "../../session/session.ts";
import type { Reported } from "../../session/task-plan.ts";
import { LOCK_FILE } from "../../workspace/lock/lock-file.ts";
import { readLock } from "../../workspace/lock/read-lock.ts";
import { requireRoot } from "../../workspace/root.ts";
import { fetchAfresh } from "./fetch.ts";

/** Moves the dynamic versions of the named modules, or of all, and fetches. */
export async function update(
  session: Session,
  names: readonly string[],
): Promise<Reported<FetchReport>> {
  const lock = await readLock(session, requireRoot(session), new Inputs({}));
  const locked = [...(lock?.modules.keys() ?? [])].flatMap((id) => parseCoordinate(id) ?? []);
  const unknown = lock && names.find((name) => !locked.some((id) => matchesModuleName(id, name)));
  if (unknown) {
    throw new WsError("usage.module", `${LOCK_FILE} has no module "${unknown}"`, {
      hint: suggest(unknown, new Set(locked.map(({ name }) => name))),
    });
  }
  const named = locked.filter((id) => names.some((name) => matchesModuleName(id, name)));
  const isNamed = (module: ModuleId): boolean =>
    named.some(({ group, name }) => group === module.group && name === module.name);
  const all = names.length === 0 || !lock || session.settings.refresh;
  return fetchAfresh(session, {
    refresh: { isStale: (module) => all || isNamed(module), isNamed },
  });
}
