/** Looking after repositories. */
import { WsError } from "../../platform/error.ts";
import { count } from "../../platform/text/wording.ts";
import type { Command } from "../command.ts";
import { publishedOutcome } from "../render/published.ts";
import { indent, table } from "../render/table.ts";

export const REPOSITORY_COMMANDS: readonly Command[] = [
  {
    name: "promote",
    summary: "Copy a module and what it needs from one repository to another",
    args: { usage: "<coordinate>", least: 1, most: 1 },
    options: ["from", "to"],
    examples: ["ws promote com.example:viewer:1.4.0 --from integration --to release"],
    async run({ session, args: [coordinate = ""], options }) {
      const { promote } = await import("../../tasks/release/promote.ts");
      return publishedOutcome(await promote(session, coordinate, options));
    },
  },
  {
    name: "checkPackedDependencies",
    summary: "Report the dependencies that a repository lacks",
    options: ["to"],
    perProject: true,
    examples: ["ws checkPackedDependencies --to release"],
    async run({ session, options, project }) {
      const { checkPackedDependencies } = await import("../../tasks/release/check-packed.ts");
      const report = await checkPackedDependencies(session, options.to, project);
      const { modules, lacking } = report;
      const verdict = `Checked ${count(modules, "module")}: nothing is lacking`;
      if (lacking.length === 0) return { json: report, isSummary: true, lines: () => [verdict] };
      const rows = lacking.map(({ id, files, repository }) => [
        id,
        files.join(", ") || "the whole module",
        repository,
      ]);
      const message = `${count(lacking.length, "module is", "modules are")} lacking`;
      const hint = "`ws promote` copies a module with all that it needs";
      const failure = new WsError("check.lacking", message, { hint });
      return { json: report, lines: () => ["Lacking:", ...indent(table(rows))], failure };
    },
  },
  {
    name: "cleanupRepository",
    summary: "Show which old versions the rules would delete; with --yes, delete them",
    options: ["yes"],
    examples: ["ws cleanupRepository", "ws cleanupRepository --yes"],
    async run({ session, options }) {
      const { cleanupRepository } = await import("../../tasks/release/cleanup.ts");
      const report = await cleanupRepository(session, options.yes ?? false);
      const { cleanupLines } = await import("../render/cleanup.ts");
      return { json: report, lines: (paint) => cleanupLines(report, paint) };
    },
  },
];
