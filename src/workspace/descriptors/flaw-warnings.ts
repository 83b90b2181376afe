/** A flaw in a descriptor matters only once a graph uses its module. */
import { formatCoordinate } from "../../model/coordinate.ts";
import { distinctBy } from "../../platform/collections.ts";
import type { Warning } from "../../platform/events.ts";
import { trailTo } from "../../resolution/explain.ts";
import type { Resolution } from "../../resolution/graph.ts";

export function flawWarnings({ nodes }: Resolution): Warning[] {
  const flawed = nodes.filter(({ module }) => module.flaws);
  return distinctBy(flawed, ({ module }) => module).flatMap(({ module, parent }) => {
    const trail = parent && trailTo(parent);
    return (module.flaws ?? []).map(({ message, position }) => ({
      message: `${formatCoordinate(module.id)}: ${message}`,
      position,
      details: trail && [["needed by", trail.text, trail.position]],
      hint: "something of it may be missing: ask its publisher to mend it, or use another version",
    }));
  });
}
