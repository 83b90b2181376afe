/**
 * Reads the manifests of a workspace, cloning or moving checkouts on the way. A root's script can
 * configure its source dependencies, so it is evaluated again whenever one has turned up or moved.
 */
import { loadManifests } from "../manifest/load.ts";
import type { Project } from "../model/project.ts";
import { getOrCreate } from "../platform/collections.ts";
import { throwAll } from "../platform/error.ts";
import type { Emit } from "../platform/events.ts";
import type { Inputs } from "../platform/fs/inputs.ts";
import type { Session } from "../session/session.ts";
import { loadContext } from "./manifests.ts";
import { type CheckoutProvider, discover } from "./sources/discover.ts";
import type { Workspace } from "./workspace.ts";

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
  providerFor: (root: Project) => Promise<CheckoutProvider>,
  recursive: boolean,
): Promise<Pick<Workspace, "root" | "projects" | "checkouts" | "folderOf">> {
  const emit = withoutRepeats(session.emit);
  const checkouts: string[] = [];
  /** A clone that failed is not tried again. */
  const clones = new Map<string, Promise<unknown>>();
  for (;;) {
    const manifests = await loadManifests(
      dir,
      loadContext(session, dir, inputs, { emit, checkouts }),
    );
    const { root, build, newCheckouts } = manifests;
    const { clone, update } = await providerFor(root);
    let hasChanged = false;
    const provider: CheckoutProvider = {
      clone:
        clone &&
        ((checkout) =>
          getOrCreate(clones, checkout.dir, () => {
            hasChanged = true;
            return clone(checkout);
          })),
      async update(checkout) {
        const hasMoved = (await update?.(checkout)) ?? false;
        hasChanged ||= hasMoved;
        return hasMoved;
      },
    };
    const discovery = discover(manifests, inputs, provider, recursive);
    await Promise.allSettled([discovery]);
    checkouts.push(...[...newCheckouts].sort());
    if (build && recursive && (newCheckouts.size > 0 || hasChanged)) continue;
    const found = await discovery;
    if (recursive && found.checkouts.every(({ present }) => present))
      throwAll(build?.missingProjects ?? []);
    const marked = found.checkouts.map((it) => ({ ...it, cloned: clones.has(it.dir) }));
    return { ...found, root, checkouts: marked };
  }
}
