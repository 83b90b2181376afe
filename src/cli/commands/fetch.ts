import type { FetchReport } from "../../fetch/fetch.ts";
import { shortRevision } from "../../model/source.ts";
import { count } from "../../platform/text/wording.ts";
import type { Reported } from "../../session/task-plan.ts";
import type { SyncResult } from "../../tasks/fetch/sync.ts";
import type { Command, Outcome } from "../command.ts";
import { changeLines, fetchWording } from "../render/fetch.ts";
import { outcomeOf } from "../render/outcome.ts";
import { syncWording } from "../render/sync.ts";
import { table } from "../render/table.ts";

async function summarise(fetch: () => Promise<Reported<FetchReport>>): Promise<Outcome> {
  const start = process.uptime();
  const report = await fetch();
  return outcomeOf(report, fetchWording(report, process.uptime() - start, false));
}

function syncOutcome(
  { report, failure }: SyncResult,
  start: number,
  pinChanges?: readonly string[],
): Outcome {
  return {
    ...outcomeOf(report, syncWording(report, process.uptime() - start, pinChanges)),
    failure,
  };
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
    name: "sync",
    generation: 1,
    summary: "Move each checkout to its pin, revision or branch, and fetch",
    options: ["rebase", "force", "prune"],
    perProject: true,
    examples: ["ws sync", "ws sync build", "ws sync --rebase", "ws --locked sync --force --prune"],
    async run({ session, options: { rebase, force, prune }, project }) {
      const start = process.uptime();
      const { syncProject } = await import("../../tasks/fetch/sync.ts");
      return syncOutcome(await syncProject(session, { rebase, force, prune }, project), start);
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
    summary: "Move dynamic versions on, or the pins of checkouts, and fetch",
    args: { usage: "[module or checkout...]", least: 0, most: Number.POSITIVE_INFINITY },
    options: ["sources", "rebase", "force"],
    examples: [
      "ws update",
      "ws update org.zlib:zlib",
      "ws update --sources",
      "ws update libs/core",
    ],
    async run({ session, args, options }) {
      const start = process.uptime();
      const { update } = await import("../../tasks/fetch/update.ts");
      const result = await update(session, args, options);
      if (!("pinChanges" in result))
        return outcomeOf(result, fetchWording(result, process.uptime() - start, true));
      const { report, pinChanges } = result;
      return { ...syncOutcome(result, start, pinChanges), json: { ...report, pinChanges } };
    },
  },
  {
    name: "pin",
    summary: "Write the checkouts' revisions into ws.lock",
    async run({ session }) {
      const report = await (await import("../../tasks/fetch/pin.ts")).pin(session);
      const rows = report.sources.map(({ path, revision, previous }) => [
        path,
        previous && previous !== revision ? `${shortRevision(previous)} -> ${revision}` : revision,
      ]);
      return outcomeOf(report, {
        done: () => [...table(rows), `Pinned ${count(rows.length, "checkout")}`],
        planned: () => [...table(rows), `Would pin ${count(rows.length, "checkout")}`],
      });
    },
  },
];
