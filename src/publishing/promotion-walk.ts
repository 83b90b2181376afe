/** What must go with a module into another repository. */

import { type Coordinate, formatCoordinate } from "../model/coordinate.ts";
import type { Artifact, Dependency } from "../model/descriptor.ts";
import { hierarchyOf } from "../model/descriptor.ts";
import { WsError } from "../platform/error.ts";
import type { Emit } from "../platform/events.ts";
import type { IndexedModule, ModuleIndex } from "../repository/module-index.ts";

export interface PromotionItem {
  readonly stored: IndexedModule;
  /** Files that its users name, and that its descriptor may not list. */
  readonly named: Artifact[];
}

const UNSEEN_SCOPES = ["test", "provided", "optional", "system"];

/** Whether a user of the module can come to need the dependency. */
function isPassedOn(
  { mappings }: Dependency,
  { descriptor: { configurations }, repository }: IndexedModule,
): boolean {
  const isUsable = ({ name, visible }: (typeof configurations)[number]): boolean =>
    visible && !(repository.spec.kind === "maven" && UNSEEN_SCOPES.includes(name));
  const usable = configurations
    .filter(isUsable)
    .flatMap(({ name }) => hierarchyOf(configurations, name));
  return mappings.some(({ from }) => /[*%!]/.test(from) || usable.includes(from));
}

/**
 * Dependencies come before their users. A module that only the target has is left out of the
 * result, but its dependencies are not.
 */
export async function modulesToPromote(
  first: IndexedModule,
  sources: readonly ModuleIndex[],
  target: ModuleIndex,
  emit: Emit,
): Promise<PromotionItem[]> {
  const seen = new Map<string, PromotionItem>();
  const needed = new Set<string>();
  const order: PromotionItem[] = [];
  const find = async (id: Coordinate): Promise<IndexedModule | undefined> => {
    for (const index of [...sources, target]) {
      const found = await index.find(id);
      if (found) return found;
    }
    return undefined;
  };
  const visit = async (
    stored: IndexedModule,
    named: readonly Artifact[],
    chain: readonly string[],
    isNeeded: boolean,
  ): Promise<void> => {
    const key = formatCoordinate(stored.descriptor.id);
    seen.get(key)?.named.push(...named);
    if (seen.has(key) && (!isNeeded || needed.has(key))) return;
    if (isNeeded) needed.add(key);
    const item = seen.get(key) ?? { stored, named: [...named] };
    seen.set(key, item);
    const uses = [
      ...stored.ancestors.map((requested) => ({ requested, artifacts: [], isOpen: true })),
      ...stored.descriptor.dependencies.map((it) => ({ ...it, isOpen: isPassedOn(it, stored) })),
    ];
    // The test dependencies of POMs lead to most of Maven Central.
    const followed = uses.filter(({ isOpen }) => isOpen || stored.repository.spec.kind !== "maven");
    for (const { requested, artifacts, isOpen } of followed) {
      const found = await find(requested);
      if (found) {
        await visit(found, artifacts, [...chain, key], isNeeded && isOpen);
        continue;
      }
      const message = `${formatCoordinate(requested)} is in none of the repositories`;
      const details = [`needed by ${[...chain, key].join(" > ")}`];
      if (isNeeded && isOpen)
        throw new WsError("promote.missing", message, {
          details,
          hint: "list the repository that has it under `repositories`; nothing was copied",
        });
      const hint = "only a private configuration uses it, so it is left out";
      emit({ type: "warning", message, details, hint });
    }
    if (stored.repository !== target.repository && !order.includes(item)) order.push(item);
  };
  await visit(first, [], [], true);
  return order;
}
