import { groupBy } from "../platform/collections.ts";
import { firstStepsOf, resolveLike } from "./alike.ts";
import type { Resolution } from "./graph.ts";
import { resolveConfiguration } from "./resolve.ts";
import type { Request } from "./walk.ts";

/**
 * Resolves several configurations, and keeps only what `extract` takes from each graph. One starts
 * when the one before it is done or waits for a server: so requests overlap, and with a warm cache
 * one graph lives at a time, which at once serves all that are like it.
 */
export async function resolveEach<T>(
  request: Omit<Request, "configuration">,
  names: readonly string[],
  extract: (resolution: Resolution) => T,
): Promise<T[]> {
  const results = new Map<string, T | Promise<T>>();
  const steps = new Map(names.map((it) => [it, firstStepsOf({ ...request, configuration: it })]));
  const candidates = groupBy(names, (name) => steps.get(name));
  const share = (resolution: Resolution): T => {
    for (const configuration of candidates.get(steps.get(resolution.configuration)) ?? []) {
      if (results.has(configuration)) continue;
      const alike = resolveLike(resolution, { ...request, configuration });
      if (alike) results.set(configuration, extract(alike));
    }
    return extract(resolution);
  };
  for (const configuration of names) {
    if (results.has(configuration)) continue;
    const result = resolveConfiguration({ ...request, configuration }).then(share);
    results.set(configuration, result);
    await new Promise((next) => {
      result.then(next, next);
      setImmediate(next);
    });
  }
  return Promise.all(names.map((name) => results.get(name) as T | Promise<T>));
}
