import { BUNDLE_FOLDER } from "../../manifest/file-names.ts";
import { count, formatBytes } from "../../platform/text/wording.ts";
import type { Command } from "../command.ts";
import { filesOutcome } from "../render/files.ts";
import { outcomeOf } from "../render/outcome.ts";
import { publishedOutcome } from "../render/published.ts";
import { table } from "../render/table.ts";

function bundleCommand(name: string, form: "folder" | "zip", summary: string): Command {
  return {
    name,
    summary,
    options: ["withSources"],
    examples: [`ws ${name} --with-sources`],
    async run({ session, options }) {
      const { makeBundle } = await import("../../tasks/release/bundle.ts");
      const report = await makeBundle(session, form, options.withSources ?? false);
      const bring = form === "zip" ? "unzip it" : "put it";
      const fetch = `${BUNDLE_FOLDER}/wsw fetch`;
      const use = `At the other site, ${bring} in the project and run \`${fetch}\``;
      return filesOutcome(report, "Wrote", use);
    },
  };
}

export const RELEASE_COMMANDS: readonly Command[] = [
  {
    name: "packageEverything",
    summary: "Make the project's zips in packages/",
    perProject: true,
    async run({ session, project }) {
      const { packageEverything } = await import("../../tasks/release/package.ts");
      const report = await packageEverything(session, project);
      const lines = (state: string) => (): string[] =>
        table(
          report.packages.map(({ path, entries, size, upToDate }) => [
            path,
            count(entries, "entry", "entries"),
            formatBytes(size),
            upToDate ? "up to date" : state,
          ]),
        );
      return outcomeOf(report, { done: lines("packed"), planned: lines("would be packed") });
    },
  },
  {
    name: "generateIvyModuleDescriptor",
    summary: "Write the ivy.xml that publishing would",
    perProject: true,
    async run({ session, project }) {
      const { generateIvyModuleDescriptor } = await import("../../tasks/release/package.ts");
      return filesOutcome(await generateIvyModuleDescriptor(session, project));
    },
  },
  {
    name: "publish",
    summary: "Pack and upload the project, its source dependencies first",
    perProject: true,
    examples: ["ws publish -Pversion=1.4.0", "ws publish --dry-run", "ws framework:publish"],
    async run({ session, project }) {
      const { publish } = await import("../../tasks/release/publish.ts");
      return publishedOutcome(await publish(session, project));
    },
  },
  bundleCommand("collectDependencies", "folder", "Make an offline bundle in local_artifacts/"),
  bundleCommand("zipDependencies", "zip", "Make an offline bundle as local_artifacts.zip"),
];
