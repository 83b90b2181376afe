/** Every run passes through here, so it imports little. */
import { resolve } from "node:path";
import { MANIFEST, USER_MANIFEST } from "../../manifest/file-names.ts";
import { manifestIn, userScriptsOf } from "../../manifest/find-manifest.ts";
import type { Project } from "../../model/project.ts";
import { readIfPresent } from "../../platform/fs/files.ts";
import type { Session } from "../../session/session.ts";
import { rootOf } from "../root.ts";

/** The root's own tasks. Most manifests have none, and are not parsed to find that out. */
export async function sourceTasksOf(session: Session): Promise<Project["sourceTasks"]> {
  const { env } = session.settings;
  const root = rootOf(session);
  const manifest = (root && manifestIn(root)) ?? MANIFEST;
  const mentions = (name: string): boolean => {
    const text = readIfPresent(resolve(root ?? "", name))?.toString("latin1");
    return /sourceDependencyTasks|apply[ (]+from/.test(text?.replaceAll("\0", "") ?? "");
  };
  if (!root || ![manifest, USER_MANIFEST, ...userScriptsOf(manifest)].some(mentions))
    return new Map();
  const { loadManifests } = await import("../../manifest/load.ts");
  const { Inputs } = await import("../../platform/fs/inputs.ts");
  const { loadContext } = await import("../manifests.ts");
  const context = loadContext(session, root, new Inputs(env), { emit: () => {} });
  return (await loadManifests(root, context)).root.sourceTasks;
}
