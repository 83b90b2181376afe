/** Joins the two front ends, ws.yaml and Holy Gradle's scripts, to the rest of a run. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { MANIFEST, SETTINGS_FILE } from "../manifest/file-names.ts";
import { isScript, manifestIn } from "../manifest/find-manifest.ts";
import type { LoadContext } from "../manifest/load.ts";
import type { ScriptRequest, SourceControl } from "../manifest/script.ts";
import { Inputs } from "../platform/fs/inputs.ts";
import { portableRelative, upwardsFrom } from "../platform/fs/paths.ts";
import type { Session } from "../session/session.ts";
import { protocolAt, stateFilesOf } from "../vcs/checkouts.ts";
import { readState } from "./state.ts";

/** No tool runs in a folder that a fetched project may have shipped: see `sources/review.ts`. */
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
  for (const file of stateFilesOf(top, protocol)) inputs.fileState(file);
  const vcs = await session.vcs(protocol);
  const [{ url, revision }, changes] = await Promise.all([vcs.head(dir), vcs.changes(dir)]);
  return { protocol, url, revision, hasLocalChanges: changes.length > 0 };
}

function requestFor(
  session: Session,
  rootDir: string,
  file: string,
  context: Pick<LoadContext, "inputs" | "emit" | "properties">,
): ScriptRequest {
  const { inputs, emit, properties } = context;
  const sourceControl = (dir: string): Promise<SourceControl | undefined> =>
    sourceControlOf(session, rootDir, dir, inputs);
  return { file, rootDir, checkouts: [], properties, inputs, emit, sourceControl };
}

export function loadContext(
  session: Session,
  root: string,
  inputs: Inputs,
  changes: Partial<Pick<LoadContext, "emit" | "properties" | "checkouts">> = {},
): LoadContext {
  const { home, properties } = session.settings;
  const context = { home, properties, inputs, emit: session.emit, checkouts: [], ...changes };
  return {
    ...context,
    async readScripts(file, checkouts) {
      const { readBuild } = await import("../gradle/read-script.ts");
      const build = await readBuild({ ...requestFor(session, root, file, context), checkouts });
      for (const { logins } of build.scripts.values())
        for (const login of logins) session.credentials.offer(login, login.secret);
      return build;
    },
  };
}

/** As Gradle finds it: the nearest settings.gradle above the project, if that includes it. */
export async function enclosingBuildOf(session: Session, dir: string): Promise<string | undefined> {
  const { env, properties } = session.settings;
  const rootDir = upwardsFrom(dir).find((it) => existsSync(join(it, SETTINGS_FILE)));
  const file =
    rootDir && rootDir !== dir && !existsSync(join(dir, MANIFEST)) && manifestIn(rootDir);
  if (!rootDir || !file || !isScript(file)) return undefined;
  const { includedFolders } = await import("../gradle/read-script.ts");
  const context = { properties, inputs: new Inputs(env), emit: () => {} };
  const included = await includedFolders(requestFor(session, rootDir, file, context));
  return included.includes(dir) ? rootDir : undefined;
}
