/**
 * Reads the manifests of a workspace, cloning what is missing on the way. A root's script can
 * configure its source dependencies, so it is evaluated again whenever more of them have turned up.
 */
import { loadManifests } from "../manifest/load.ts";
import type { Project } from "../model/project.ts";
import { throwAll } from "../platform/error.ts";
import type { Emit } from "../platform/events.ts";
import type { Inputs } from "../platform/fs/inputs.ts";
import type { Session } from "../session/session.ts";
import { loadContext } from "./manifests.ts";
import type { Cloner } from "./sources/cloner.ts";
import { discover } from "./sources/discover.ts";
import type { Checkout, Workspace } from "./workspace.ts";

function withoutRepeats(emit: Emit): Emit {
  const said = new Set<string>();
  return (event) => {
    const text = JSON.stringify(event);
    if (!said.has(text)) emit(event);
    said.add(text);
  };
}

export async function readProjects(
  session: Session,
  dir: string,
  inputs: Inputs,
  clonerFor: (root: Project) => Promise<Cloner | undefined>,
  recursive: boolean,
): Promise<Pick<Workspace, "root" | "projects" | "checkouts" | "folderOf">> {
  const emit = withoutRepeats(session.emit);
  const checkouts: string[] = [];
  /** A clone that failed is not tried again. */
  const clones = new Map<string, Promise<void>>();
  for (;;) {
    const manifests = await loadManifests(
      dir,
      loadContext(session, dir, inputs, { emit, checkouts }),
    );
    const { root, build, newCheckouts } = manifests;
    const cloner = await clonerFor(root);
    const clonesBefore = clones.size;
    const clone = (checkout: Checkout): Promise<void> => {
      if (cloner && !clones.has(checkout.dir)) clones.set(checkout.dir, cloner.clone(checkout));
      return clones.get(checkout.dir) as Promise<void>;
    };
    const discovery = discover(manifests, inputs, cloner && { clone }, recursive);
    await Promise.allSettled([discovery]);
    checkouts.push(...[...newCheckouts].sort());
    if (build && recursive && (newCheckouts.size > 0 || clones.size > clonesBefore)) continue;
    const found = await discovery;
    if (recursive && found.checkouts.every(({ present }) => present))
      throwAll(build?.missingProjects ?? []);
    const marked = found.checkouts.map((it) => ({ ...it, cloned: clones.has(it.dir) }));
    return { ...found, root, checkouts: marked };
  }
}
