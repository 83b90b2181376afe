/** Every run passes through here, so it imports little. */
import { resolve } from "node:path";
import { MANIFEST, USER_MANIFEST, USER_SCRIPT } from "../manifest/file-names.ts";
import { manifestIn } from "../manifest/find-manifest.ts";
import type { Project } from "../model/project.ts";
import { readIfPresent } from "../platform/files.ts";
import { findRoot } from "../workspace/find-root.ts";
import type { Session } from "../workspace/session.ts";

/** The root's own tasks. Most manifests have none, and are not parsed to find that out. */
export async function sourceTasksOf(session: Session): Promise<Project["sourceTasks"]> {
  const { startDir, env } = session.settings;
  const root = findRoot(startDir);
  const mentions = (name: string): boolean => {
    const text = readIfPresent(resolve(root ?? "", name))?.toString("latin1");
    return text?.replaceAll("\0", "").includes("sourceDependencyTasks") ?? false;
  };
  if (!root || ![manifestIn(root) ?? MANIFEST, USER_MANIFEST, USER_SCRIPT].some(mentions))
    return new Map();
  const { loadManifests } = await import("../manifest/load.ts");
  const { Inputs } = await import("../platform/inputs.ts");
  const { loadContext } = await import("../workspace/manifests.ts");
  const context = loadContext(session, root, new Inputs(env));
  return (await loadManifests(root, context)).root.sourceTasks;
}
