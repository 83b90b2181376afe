/** Puts into words how the graph got to an edge, and what is wrong there. */
import { formatCoordinate, moduleKey } from "../model/coordinate.ts";
import { type Position, WsError } from "../platform/error.ts";
import type { Conflict, Edge } from "./graph.ts";

const LONGEST_TRAIL = 12;

/** A shortest chain of edges from the root that ends with `edge`. */
function pathTo(edge: Edge): Edge[] {
  const path = [edge];
  for (let step = edge.from.parent; step; step = step.from.parent) path.unshift(step);
  return path;
}

export interface Trail {
  /** Such as `viewer > dep/png (org.png:png:1.6.40)`. */
  readonly text: string;
  /** The last place in a manifest along the way. */
  readonly position: Position | undefined;
}

/** The way to the module that asks, and to its declaration if it has one. */
export function trailTo(edge: Edge): Trail {
  const path = pathTo(edge);
  const steps = path.flatMap((step) => {
    const declared = step.dependency.declaration?.path;
    if (step === edge) return declared ?? [];
    const id = formatCoordinate(step.selected?.id ?? step.requested);
    return declared ? `${declared} (${id})` : id;
  });
  if (steps.length > LONGEST_TRAIL) steps.splice(LONGEST_TRAIL / 2, steps.length - 10, "...");
  const declaration = path.findLast((step) => step.dependency.declaration)?.dependency.declaration;
  const text = [path[0]?.from.module.id.name, ...steps].join(" > ");
  return { text, position: declaration?.position };
}

/** The error, with the way to the dependency that ran into it. */
export function withDependencyPath(error: WsError, edge: Edge): WsError {
  const { text, position } = trailTo(edge);
  const { flaw } = edge.dependency;
  const details = [...error.details, ["needed by", text, position]];
  const isCause = error.code === "resolve.notFound" && edge.reason === "declared";
  if (!flaw || !isCause) return error.with({ details });
  return error.with({
    message: `${error.message}: ${flaw.message}`,
    position: flaw.position,
    details,
    hint: "choose a version with dependenciesSettings.force, or exclude the module",
  });
}

export function conflictError({ module, winner, edges }: Conflict, configuration: string): WsError {
  const amount = edges.length === 2 ? "two" : edges.length;
  const message = `${amount} versions of ${moduleKey(module)} in configuration ${configuration}`;
  return new WsError("resolve.conflict", message, {
    details: edges.map((edge) => {
      const { text, position } = trailTo(edge);
      return [edge.wanted, text, position];
    }),
    hint: `choose one with dependenciesSettings.force: [${moduleKey(module)}:${winner}]`,
  });
}
