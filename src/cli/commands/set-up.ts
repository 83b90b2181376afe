import type { Command } from "../command.ts";

export const SET_UP_COMMANDS: readonly Command[] = [
  {
    name: "init",
    summary: "Start a project in this folder",
    args: { usage: "[template]", least: 0, most: 1 },
    examples: ["ws init"],
    async run({ session, args }) {
      const { init } = await import("../../tasks/init.ts");
      const report = init(session, args[0]);
      const line = `${report.dryRun ? "Would create" : "Created"} ${report.files.join(", ")}`;
      return { json: report, isSummary: !report.dryRun, lines: () => [line] };
    },
  },
];
