import { sum } from "../../platform/collections.ts";
import { count, formatBytes } from "../../platform/wording.ts";
import type { Published } from "../../tasks/publish.ts";
import type { Command } from "../command.ts";
import { filesOutcome } from "../render/files.ts";
import { indent, table } from "../render/table.ts";

export function publishedLines({ id, repository, uploads }: Published, dryRun: boolean): string[] {
  if (uploads.length === 0) return [`${id} is already in ${repository}`];
  const amount = `${count(uploads.length, "file")}, ${formatBytes(sum(uploads, ({ size }) => size))}`;
  if (!dryRun) return [`Published ${id} to ${repository} (${amount})`];
  const rows = uploads.map(({ path, size }) => [path, formatBytes(size)]);
  return [`Would publish ${id} to ${repository} (${amount})`, ...indent(table(rows))];
}

function bundleCommand(name: string, form: "folder" | "zip", summary: string): Command {
  return {
    name,
    summary,
    options: ["withSources"],
    examples: [`ws ${name} --with-sources`],
    async run({ session, options }) {
      const { makeBundle } = await import("../../tasks/bundle.ts");
      return filesOutcome(await makeBundle(session, form, options.withSources ?? false));
    },
  };
}

export const RELEASE_COMMANDS: readonly Command[] = [
  {
    name: "packageEverything",
    summary: "Make the project's zips in packages/",
    perProject: true,
    async run({ session, project }) {
      const report = await (await import("../../tasks/package.ts")).packageEverything(
        session,
        project,
      );
      const rows = report.packages.map(({ path, entries, size, upToDate }) => {
        const state = upToDate ? "up to date" : report.dryRun ? "would be packed" : "packed";
        return [path, count(entries, "entry", "entries"), formatBytes(size), state];
      });
      return { json: report, isSummary: !report.dryRun, lines: () => table(rows) };
    },
  },
  {
    name: "generateIvyModuleDescriptor",
    summary: "Write the ivy.xml that publishing would",
    perProject: true,
    async run({ session, project }) {
      const { generateIvyModuleDescriptor } = await import("../../tasks/package.ts");
      return filesOutcome(await generateIvyModuleDescriptor(session, project));
    },
  },
  {
    name: "publish",
    summary: "Pack and upload the project, its source dependencies first",
    perProject: true,
    examples: ["ws publish -Pversion=1.4.0", "ws publish --dry-run", "ws framework:publish"],
    async run({ session, project }) {
      const report = await (await import("../../tasks/publish.ts")).publish(session, project);
      const { dryRun, modules } = report;
      return {
        json: report,
        isSummary: !dryRun,
        lines: () => modules.flatMap((it) => publishedLines(it, dryRun)),
      };
    },
  },
  bundleCommand(
    "collectDependencies",
    "folder",
    "Gather all that a fetch needs in local_artifacts/",
  ),
  bundleCommand("zipDependencies", "zip", "Gather the same in local_artifacts.zip"),
];
