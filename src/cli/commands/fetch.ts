import type { FetchReport } from "../../fetch/fetch.ts";
import { count } from "../../platform/text/wording.ts";
import type { Reported } from "../../session/task-plan.ts";
import type { Command, Outcome } from "../command.ts";
import { changeLines, fetchWording } from "../render/fetch.ts";
import { outcomeOf } from "../render/outcome.ts";
import { table } from "../render/table.ts";

async function summarise(
  fetch: () => Promise<Reported<FetchReport>>,
  showLock = false,
): Promise<Outcome> {
  const start = process.uptime();
  const report = await fetch();
  return outcomeOf(report, fetchWording(report, process.uptime() - start, showLock));
}

export const FETCH_COMMANDS: readonly Command[] = [
  {
    name: "fetchAllDependencies",
    aliases: ["fetch"],
    summary: "Fetch every dependency and link it into the workspace",
    examples: ["ws fAD", "ws fetch --locked", "ws fetch --dry-run"],
    async run({ session }) {
      const { fetchAllDependencies } = await import("../../tasks/fetch/fetch.ts");
      return summarise(() => fetchAllDependencies(session));
    },
  },
  {
    name: "fetchFirstLevelSourceDependencies",
    summary: "Check out the root's own source dependencies only",
    async run({ session }) {
      const { fetchFirstLevelSourceDependencies } = await import("../../tasks/fetch/fetch.ts");
      return summarise(() => fetchFirstLevelSourceDependencies(session));
    },
  },
  {
    name: "rebuildLinks",
    aliases: ["rebuildSymlinks"],
    summary: "Make the workspace's links again",
    async run({ session }) {
      const { fetchAfresh } = await import("../../tasks/fetch/fetch.ts");
      return summarise(() => fetchAfresh(session));
    },
  },
  {
    name: "deleteLinks",
    aliases: ["deleteSymlinks"],
    summary: "Remove the links that ws made",
    async run({ session }) {
      const { deleteLinks } = await import("../../tasks/fetch/delete-links.ts");
      const report = await deleteLinks(session);
      return outcomeOf(report, {
        done: () => [`Removed ${count(report.changes.length, "link")}`],
        planned: () => changeLines(report.changes),
      });
    },
  },
  {
    name: "update",
    summary: "Move dynamic versions on, and fetch",
    args: { usage: "[module...]", least: 0, most: Number.POSITIVE_INFINITY },
    examples: ["ws update", "ws update org.zlib:zlib"],
    async run({ session, args }) {
      const { update } = await import("../../tasks/fetch/update.ts");
      return summarise(() => update(session, args), true);
    },
  },
  {
    name: "pin",
    summary: "Write the checkouts' revisions into ws.lock",
    async run({ session }) {
      const report = await (await import("../../tasks/fetch/pin.ts")).pin(session);
      const rows = report.sources.map(({ path, revision }) => [path, revision]);
      return outcomeOf(report, {
        done: () => [...table(rows), `Pinned ${count(rows.length, "checkout")}`],
        planned: () => [...table(rows), `Would pin ${count(rows.length, "checkout")}`],
      });
    },
  },
];
