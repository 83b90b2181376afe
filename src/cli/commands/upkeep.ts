/** Looking after repositories and the cache. */
import { DAY_MS, parseAge, parseSize } from "../../model/quantity.ts";
import { WsError } from "../../platform/error.ts";
import { count } from "../../platform/wording.ts";
import { choose } from "../choose.ts";
import type { Call, Command, Outcome } from "../command.ts";
import { indent, table } from "../render/table.ts";
import { publishedLines } from "./release.ts";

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

const CACHE_ACTIONS: Readonly<Record<string, (call: Call) => Promise<Outcome>>> = {
  async dir({ session }) {
    const dir = await (await import("../../tasks/cache.ts")).cacheDir(session);
    return { json: { dir }, lines: () => [dir] };
  },
  async list({ session }) {
    const listing = await (await import("../../tasks/cache.ts")).listCache(session);
    const { cacheLines } = await import("../render/upkeep.ts");
    return { json: listing, lines: () => cacheLines(listing) };
  },
  async prune({ session, options }) {
    const maxSize = quantity(options.maxSize, parseSize, "--max-size 20GB");
    const olderThan =
      quantity(options.olderThan, parseAge, "--older-than 30d") ??
      (maxSize === undefined ? USUAL_AGE : undefined);
    const report = await (await import("../../tasks/cache.ts")).pruneCache(session, {
      maxSize,
      olderThan,
    });
    const { pruneLines } = await import("../render/upkeep.ts");
    return { json: report, isSummary: !report.dryRun, lines: () => pruneLines(report, maxSize) };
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

export const REPOSITORY_COMMANDS: readonly Command[] = [
  {
    name: "promote",
    summary: "Copy a module and what it needs from one repository to another",
    args: { usage: "<coordinate>", least: 1, most: 1 },
    options: ["from", "to"],
    examples: ["ws promote com.example:viewer:1.4.0 --from integration --to release"],
    async run({ session, args: [coordinate = ""], options }) {
      const report = await (await import("../../tasks/promote.ts")).promote(
        session,
        coordinate,
        options,
      );
      const { dryRun, modules } = report;
      return {
        json: report,
        isSummary: !dryRun,
        lines: () => modules.flatMap((it) => publishedLines(it, dryRun)),
      };
    },
  },
  {
    name: "checkPackedDependencies",
    summary: "Report the dependencies that a repository lacks",
    options: ["to"],
    perProject: true,
    examples: ["ws checkPackedDependencies --to release"],
    async run({ session, options, project }) {
      const report = await (await import("../../tasks/check-packed.ts")).checkPackedDependencies(
        session,
        options.to,
        project,
      );
      const { modules, lacking } = report;
      if (lacking.length === 0)
        return {
          json: report,
          isSummary: true,
          lines: () => [`Checked ${count(modules, "module")}: nothing is lacking`],
        };
      const rows = lacking.map(({ id, files, repository }) => [
        id,
        files.join(", ") || "the whole module",
        repository,
      ]);
      const failure = new WsError(
        "check.lacking",
        `${count(lacking.length, "module is", "modules are")} lacking`,
        { hint: "`ws promote` copies a module with all that it needs" },
      );
      return { json: report, lines: () => ["Lacking:", ...indent(table(rows))], failure };
    },
  },
  {
    name: "cleanupRepository",
    summary: "Show which old versions the rules would delete; with --yes, delete them",
    options: ["yes"],
    examples: ["ws cleanupRepository", "ws cleanupRepository --yes"],
    async run({ session, options }) {
      const report = await (await import("../../tasks/cleanup.ts")).cleanupRepository(
        session,
        options.yes ?? false,
      );
      const { cleanupLines } = await import("../render/upkeep.ts");
      return { json: report, lines: (paint) => cleanupLines(report, paint) };
    },
  },
];
