import { WsError } from "../../platform/error.ts";
import { count } from "../../platform/wording.ts";
import type { Command, Outcome } from "../command.ts";
import type { TaskOption } from "../options.ts";
import { filesOutcome } from "../render/files.ts";

const ONE_VARIANT: readonly TaskOption[] = ["configuration", "platform", "flavor", "toolchain"];
const VARIANTS: readonly TaskOption[] = [...ONE_VARIANT, "allVariants"];

function buildCommand(name: string, summary: string, configuration?: string): Command {
  return {
    name,
    summary,
    options: VARIANTS.filter((option) => !configuration || option !== "configuration"),
    perProject: true,
    async run({ session, options, project }): Promise<Outcome> {
      const { build } = await import("../../tasks/build.ts");
      const report = await build(session, {
        ...options,
        project,
        configuration: configuration ?? options.configuration,
      });
      return {
        json: report,
        isSummary: true,
        lines: () => [
          `${report.dryRun ? "Would build" : "Built"} ${report.variants.join(", ") || "after fetching"}`,
        ],
      };
    },
  };
}

export const BUILD_COMMANDS: readonly Command[] = [
  {
    ...buildCommand("build", "Compile and link the libraries and executables"),
    aliases: ["assemble"],
    examples: [
      "ws build",
      "ws build --configuration Release --platform arm64",
      "ws build --all-variants",
    ],
  },
  buildCommand("buildDebug", "Build in Debug", "Debug"),
  buildCommand("buildRelease", "Build in Release", "Release"),
  {
    name: "test",
    aliases: ["check"],
    summary: "Build and run the tests",
    options: [...VARIANTS, "tests"],
    perProject: true,
    examples: ["ws test", 'ws test --tests "Greeter.*"'],
    async run({ session, options, project }) {
      const { test } = await import("../../tasks/test.ts");
      const { testLines } = await import("../render/native.ts");
      const report = await test(session, { ...options, project }, options.tests?.split(",") ?? []);
      const failed = report.suites.flatMap((it) =>
        it.ignoreFailures ? [] : it.cases.filter(({ outcome }) => outcome === "failed"),
      );
      const failure = new WsError("test.failed", `${count(failed.length, "test")} failed`, {
        hint: `the report is ${report.page}`,
      });
      return {
        json: report,
        isSummary: failed.length === 0,
        lines: (paint) => testLines(report, paint),
        failure: failed.length > 0 ? failure : undefined,
      };
    },
  },
  {
    name: "run",
    summary: "Build a program and run it",
    args: { usage: "[executable] [-- args]", least: 0, most: Number.POSITIVE_INFINITY },
    options: ONE_VARIANT,
    perProject: true,
    examples: ["ws run app -- --verbose input.txt"],
    async run({ session, options, project, args, passedOn }) {
      const { run } = await import("../../tasks/run.ts");
      const named = args.length > passedOn ? 1 : 0;
      const exitCode = await run(
        session,
        { ...options, project },
        named ? args[0] : undefined,
        args.slice(named),
      );
      return { json: { exitCode }, lines: () => [], exitCode };
    },
  },
  {
    name: "install",
    summary: "Put the programs and their libraries in build/install",
    options: VARIANTS,
    perProject: true,
    examples: ["ws install --configuration Release"],
    async run({ session, options, project }) {
      const { install } = await import("../../tasks/install.ts");
      return filesOutcome(await install(session, { ...options, project }), "Installed");
    },
  },
  {
    name: "clean",
    summary: "Remove what was built and packed",
    perProject: true,
    async run({ session, project }) {
      const report = await (await import("../../tasks/clean.ts")).clean(session, project);
      const lines = report.dryRun
        ? report.files.map((it) => `would remove ${it}`)
        : [`Removed ${count(report.files.length, "output")}`];
      return { json: report, isSummary: !report.dryRun, lines: () => lines };
    },
  },
  {
    name: "toolchains",
    summary: "Show the compilers that were found",
    async run({ session }) {
      const report = await (await import("../../tasks/toolchains.ts")).toolchains(session);
      const { toolchainLines } = await import("../render/native.ts");
      return { json: report, lines: (paint) => toolchainLines(report, paint) };
    },
  },
];
