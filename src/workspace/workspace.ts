import { join } from "node:path";
import type { Cache } from "../cache/cache.ts";
import { loadProject } from "../manifest/load.ts";
import type { Project } from "../model/project.ts";
import { Inputs } from "../platform/inputs.ts";
import type { Session } from "./session.ts";

export interface Workspace {
  readonly root: Project;
  /** The root first. */
  readonly projects: readonly Project[];
  readonly cache: Cache;
  /** All that was read to get this far. */
  readonly inputs: Inputs;
}

export async function loadWorkspace(session: Session, dir: string): Promise<Workspace> {
  const { home, properties, env } = session.settings;
  const inputs = new Inputs(env);
  const root = await loadProject(dir, { home, properties, inputs, emit: session.emit });
  const cache = session.cacheIn(root.cacheDir ?? join(home, "cache"));
  return { root, projects: [root], cache, inputs };
}
