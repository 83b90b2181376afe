import { WsError } from "../../platform/error.ts";
import { count } from "../../platform/text/wording.ts";
import { choose } from "../choose.ts";
import type { Command, Outcome } from "../command.ts";
import type { TaskOption } from "../options.ts";
import { filesOutcome } from "../render/files.ts";
import { outcomeOf } from "../render/outcome.ts";

const ONE_VARIANT: readonly TaskOption[] = ["configuration", "platform", "flavor", "toolchain"];
const VARIANTS: readonly TaskOption[] = [...ONE_VARIANT, "allVariants"];

function buildCommand(name: string, summary: string, fixed?: string): Command {
  return {
    name,
    summary,
    options: [
      ...VARIANTS.filter((option) => !fixed || option !== "configuration"),
      "component",
      "continuous",
    ],
    perProject: true,
    async run({ session, options, project, watch }): Promise<Outcome> {
      const { build } = await import("../../tasks/build/build.ts");
      const configuration = fixed ?? options.configuration;
      const report = await build(session, { ...options, project, watch, configuration });
      const variants = report.variants.join(", ");
      const part = options.component ? `${[...new Set(options.component)].join(", ")} for ` : "";
      const what = variants ? part + variants : "after fetching";
      const wording = { done: () => [`Built ${what}`], planned: () => [`Would build ${what}`] };
      return { ...outcomeOf(report, wording), isSummary: true };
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
      "ws build --component greet --component greetTest",
    ],
  },
  buildCommand("buildDebug", "Build in Debug", "Debug"),
  buildCommand("buildRelease", "Build in Release", "Release"),
  {
    name: "buildDependencies",
    summary: "Build only the dependencies, for a build system that you run yourself",
    options: VARIANTS,
    perProject: true,
    examples: ["ws buildDependencies --configuration Release"],
    async run({ session, options, project }) {
      const { build } = await import("../../tasks/build/build.ts");
      const report = await build(session, { ...options, project, onlyDependencies: true });
      const what = report.variants.join(", ");
      const done = what ? `Built the dependencies for ${what}` : "No dependency needs building";
      const planned = `Would build the dependencies ${what ? `for ${what}` : "that need it"}`;
      return {
        ...outcomeOf(report, { done: () => [done], planned: () => [planned] }),
        isSummary: true,
      };
    },
  },
  {
    name: "test",
    aliases: ["check"],
    summary: "Build and run the tests",
    options: [...VARIANTS, "tests", "continuous"],
    perProject: true,
    examples: ["ws test", 'ws test --tests "Greeter.*"', "ws test --continuous"],
    async run({ session, options, project, watch }) {
      const { test } = await import("../../tasks/build/test.ts");
      const { testLines } = await import("../render/native.ts");
      const patterns = options.tests ?? [];
      const report = await test(session, { ...options, project, watch }, patterns);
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
    options: [...ONE_VARIANT, "continuous"],
    perProject: true,
    examples: ["ws run app -- --verbose input.txt"],
    async run({ session, options, project, args, passedOn, watch }) {
      const { run } = await import("../../tasks/build/run.ts");
      const rest = [...args];
      const name = args.length > passedOn ? rest.shift() : undefined;
      const exitCode = await run(session, { ...options, project, watch }, name, rest);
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
      const { install } = await import("../../tasks/build/install.ts");
      return filesOutcome(await install(session, { ...options, project }), "Installed");
    },
  },
  {
    name: "clean",
    summary: "Remove what was built and packed",
    perProject: true,
    async run({ session, project }) {
      const report = await (await import("../../tasks/build/clean.ts")).clean(session, project);
      return outcomeOf(report, {
        done: () => [`Removed ${count(report.files.length, "output")}`],
        planned: () => report.files.map((it) => `would remove ${it}`),
      });
    },
  },
  {
    name: "env",
    summary: "Print the search paths of a variant, for a shell to run",
    options: ["configuration", "platform", "flavor", "shell"],
    perProject: true,
    examples: [
      'eval "$(ws env --configuration Release)"',
      "ws env --shell powershell | Invoke-Expression",
    ],
    async run({ session, options, project }) {
      const { PREPENDERS } = await import("../render/environment.ts");
      const shell = options.shell ?? (process.platform === "win32" ? "cmd" : "sh");
      const prepend = choose("shell", shell, PREPENDERS);
      const { env } = await import("../../tasks/build/env.ts");
      const report = await env(session, { ...options, project });
      return {
        json: report,
        lines: () => Object.entries(report.paths).map(([name, dirs]) => prepend(name, dirs)),
      };
    },
  },
  {
    name: "ide",
    summary: "Write a project for an IDE, which builds through ws",
    args: { usage: "<visualStudio|xcode|vscode>", least: 1, most: 1 },
    examples: ["ws ide visualStudio"],
    async run({ session, args: [name = ""] }) {
      // An IDE may have neither ws nor Node on its PATH.
      const ws = [process.execPath, process.argv[1] ?? "", "--home", session.settings.home];
      return filesOutcome(await (await import("../../tasks/build/ide.ts")).ide(session, name, ws));
    },
  },
  {
    name: "toolchains",
    summary: "Show the compilers that were found",
    async run({ session }) {
      const report = await (await import("../../tasks/build/toolchains.ts")).toolchains(session);
      const { toolchainLines } = await import("../render/native.ts");
      return { json: report, lines: (paint) => toolchainLines(report, paint) };
    },
  },
];
