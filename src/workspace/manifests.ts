/** Joins the two front ends, ws.yaml and Holy Gradle's scripts, to the rest of a run. */
import type { LoadContext } from "../manifest/load.ts";
import type { SourceControl } from "../manifest/script.ts";
import { lazy } from "../platform/collections.ts";
import type { Inputs } from "../platform/inputs.ts";
import { portableRelative, upwardsFrom } from "../platform/paths.ts";
import { protocolAt, witnessesOf } from "../vcs/checkouts.ts";
import type { Session } from "./session.ts";
import { readState } from "./state.ts";

/** No tool runs in a folder that a fetched project may have shipped: see `sources/drift.ts`. */
async function sourceControlOf(
  session: Session,
  root: string,
  dir: string,
  inputs: Inputs,
): Promise<SourceControl | undefined> {
  const top = upwardsFrom(dir).find((it) => protocolAt(it));
  const protocol = top && protocolAt(top);
  if (!top || !protocol)
    return { protocol: "n/a", url: undefined, revision: undefined, hasLocalChanges: false };
  const isClone = readState(root).checkouts.some(
    ({ path, cloned }) => cloned && path === portableRelative(root, top),
  );
  if (!isClone && !upwardsFrom(root).includes(top)) return undefined;
  for (const file of witnessesOf(top, protocol)) inputs.touched(file);
  const vcs = await session.vcs(protocol);
  const [{ url, revision }, changes] = await Promise.all([vcs.head(dir), vcs.changes(dir)]);
  return { protocol, url, revision, hasLocalChanges: changes.length > 0 };
}

export function loadContext(session: Session, root: string, inputs: Inputs): LoadContext {
  const {
    emit,
    settings: { home, properties },
  } = session;
  const frontEnd = lazy(
    async () => new (await import("../gradle/read-script.ts")).ScriptFrontEnd(),
  );
  return {
    ...{ home, properties, inputs, emit },
    async readScript(file, rootDir, spelling = "values") {
      const sourceControl = (dir: string): Promise<SourceControl | undefined> =>
        sourceControlOf(session, root, dir, inputs);
      const script = await (await frontEnd()).read({
        file,
        rootDir,
        spelling,
        properties,
        inputs,
        emit,
        sourceControl,
      });
      for (const login of script.logins) session.credentials.offer(login, login.secret);
      return script;
    },
  };
}
