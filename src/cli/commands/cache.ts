import { DAY_MS, parseAge, parseSize } from "../../model/quantity.ts";
import { WsError } from "../../platform/error.ts";
import { choose } from "../choose.ts";
import type { Command, Outcome, TaskCall } from "../command.ts";
import { outcomeOf } from "../render/outcome.ts";

const USUAL_AGE = 30 * DAY_MS;

function quantity(
  text: string | undefined,
  parse: (text: string) => number | undefined,
  example: string,
): number | undefined {
  const value = text === undefined ? undefined : parse(text);
  if (text === undefined || value !== undefined) return value;
  throw new WsError("usage.option", `cannot make sense of "${text}"`, {
    hint: `write it as in ${example}`,
  });
}

const CACHE_ACTIONS: Readonly<Record<string, (call: TaskCall) => Promise<Outcome>>> = {
  async dir({ session }) {
    const dir = await (await import("../../tasks/setup/cache.ts")).cacheDir(session);
    return { json: { dir }, lines: () => [dir] };
  },
  async list({ session }) {
    const listing = await (await import("../../tasks/setup/cache.ts")).listCache(session);
    const { cacheLines } = await import("../render/cache.ts");
    return { json: listing, lines: () => cacheLines(listing) };
  },
  async prune({ session, options }) {
    const maxSize = quantity(options.maxSize, parseSize, "--max-size 20GB");
    const olderThan =
      quantity(options.olderThan, parseAge, "--older-than 30d") ??
      (maxSize === undefined ? USUAL_AGE : undefined);
    const { pruneCache } = await import("../../tasks/setup/cache.ts");
    const report = await pruneCache(session, { maxSize, olderThan });
    const { pruneWording } = await import("../render/cache.ts");
    return outcomeOf(report, pruneWording(report, maxSize));
  },
};

export const CACHE_COMMAND: Command = {
  name: "cache",
  summary: "Show the cache's folder or content, or remove what no workspace uses",
  args: { usage: "<dir|list|prune>", least: 1, most: 1 },
  options: ["olderThan", "maxSize"],
  examples: ["ws cache list", "ws cache prune --older-than 2w", "ws cache prune --max-size 20GB"],
  run: (call) => choose("action", call.args[0] ?? "", CACHE_ACTIONS)(call),
};
