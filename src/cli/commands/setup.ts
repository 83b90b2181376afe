import { readFileSync } from "node:fs";
import { DEFAULT_CREDENTIAL, type Secret } from "../../model/secret.ts";
import type { Reported } from "../../session/task-plan.ts";
import type { EditReport } from "../../tasks/setup/edit-manifest.ts";
import { choose } from "../choose.ts";
import type { Command, Outcome } from "../command.ts";
import type { TaskOptions } from "../options.ts";
import { filesOutcome } from "../render/files.ts";
import { outcomeOf } from "../render/outcome.ts";
import { wrap } from "../render/wrap.ts";

/** For a task whose plan is no more than a summary either. */
function summary(report: Reported<object>, done: readonly string[], planned: string): Outcome {
  const outcome = outcomeOf(report, {
    done: ({ columns }) => done.flatMap((it) => wrap(it, columns)),
    planned: ({ columns }) => wrap(planned, columns),
  });
  return { ...outcome, isSummary: true };
}

function edited(report: Reported<EditReport>, lines: readonly string[]): Outcome {
  return summary(report, lines, `Dry run: ${report.path} is as it was`);
}

function pipedSecret({ passwordStdin, username }: TaskOptions): Secret | undefined {
  const secret = passwordStdin && readFileSync(0, "utf8").replace(/\r?\n$/, "");
  if (!secret) return undefined;
  return username ? { username, password: secret } : { token: secret };
}

export const SET_UP_COMMANDS: readonly Command[] = [
  {
    name: "init",
    summary: "Start a project in this folder",
    args: { usage: "[template]", least: 0, most: 1 },
    examples: [
      "ws init              # only dependencies, for a build of your own",
      "ws init application  # a C++ program",
      "ws init library      # a C++ library with a test",
      "ws init swift        # a Swift library, program and test",
      "ws init sdk          # publishes a third party's files",
    ],
    async run({ session, args }) {
      const { init } = await import("../../tasks/setup/init.ts");
      return filesOutcome(await init(session, args[0]), "Created");
    },
  },
  {
    name: "add",
    summary: "Add a module, a repository or an archive to ws.yaml",
    args: { usage: "<coordinate or URL> [path]", least: 1, most: 2 },
    options: ["vcs"],
    perProject: true,
    examples: [
      "ws add org.zlib:zlib:1.3.1",
      "ws add https://example.com/tools.git@v2 lib/tools",
      "ws add https://example.com/png.git  # no ws.yaml in it? Give the entry `buildWith`",
      "ws add https://example.com/zlib-1.3.1.tar.gz",
    ],
    async run({ session, args: [what = "", path], options: { vcs }, project }) {
      const { add } = await import("../../tasks/setup/edit-manifest.ts");
      const { hasComponents, ...report } = await add(session, { what, path, vcs }, project);
      const done = `Added ${report.path} to ${report.block}; \`ws fetch\` gets it`;
      const use = `To build against it, give a component \`implementation: [${report.path}]\``;
      const bare =
        "If it has no ws.yaml, it is built only once its entry has a line such as " +
        "`buildWith: cmake`, or moves to thirdPartyDependencies";
      const advice = report.block === "sourceDependencies" ? [use, bare] : [use];
      return edited(report, hasComponents ? [done, ...advice] : [done]);
    },
  },
  {
    name: "remove",
    summary: "Remove a dependency from ws.yaml",
    args: { usage: "<path>", least: 1, most: 1 },
    perProject: true,
    examples: ["ws remove dep/zlib"],
    async run({ session, args: [path = ""], project }) {
      const { remove } = await import("../../tasks/setup/edit-manifest.ts");
      const report = await remove(session, path, project);
      const then = {
        sourceDependencies: "its checkout stays",
        projectDependencies: "the project stays",
        packedDependencies: "`ws fetch` removes its link",
        thirdPartyDependencies: "`ws fetch` removes its link",
      }[report.block];
      return edited(report, [`Removed ${report.path} from ${report.block}; ${then}`]);
    },
  },
  {
    name: "migrate",
    summary: "Write the ws.yaml that says what build.gradle says",
    perProject: true,
    examples: ["ws migrate --dry-run", "ws framework:migrate"],
    async run({ session, project }) {
      const report = await (await import("../../tasks/setup/migrate.ts")).migrate(session, project);
      const { file, text, notCarriedOver } = report;
      const left =
        notCarriedOver.length > 0
          ? ["Not carried over:", ...notCarriedOver.map((it) => `  ${it}`)]
          : [];
      const outcome = outcomeOf(report, {
        done: () => [`Wrote ${file}, and checked that it means the same`, ...left],
        planned: () => [text, ...left],
      });
      return { ...outcome, isSummary: false };
    },
  },
  {
    name: "createWrapper",
    summary: "Add wsw and a copy of ws, so that the project needs only Node",
    perProject: true,
    async run({ session, project }) {
      const { createWrapper } = await import("../../tasks/setup/wrapper.ts");
      return filesOutcome(await createWrapper(session, project));
    },
  },
  {
    name: "completion",
    summary: "Print the script that completes ws in a shell",
    args: { usage: "<bash|zsh|fish|powershell>", least: 1, most: 1 },
    examples: ["source <(ws completion bash)", "ws completion fish | source"],
    async run({ args: [shell = ""], groups }) {
      const { COMPLETERS, completionWordsOf } = await import("../render/completion.ts");
      const words = completionWordsOf(groups.flatMap(({ commands }) => commands));
      const lines = choose("shell", shell, COMPLETERS)(words);
      return { json: { script: lines.join("\n") }, lines: () => lines };
    },
  },
  {
    name: "login",
    summary: "Store a credential in the system's key chain",
    args: { usage: "[name]", least: 0, most: 1 },
    options: ["username", "passwordStdin"],
    examples: [
      "ws login Artifactory",
      "ws login Artifactory --username ci --password-stdin < file",
    ],
    async run({ session, args: [name = DEFAULT_CREDENTIAL], options }) {
      const { login } = await import("../../tasks/setup/login.ts");
      const report = await login(session, name, pipedSecret(options));
      const what = `"${name}" in the key chain`;
      const outcome = summary(report, [`Stored ${what}`], `Would store ${what}`);
      return { ...outcome, json: { name, stored: report.stored } };
    },
  },
  {
    name: "logout",
    summary: "Remove a credential from the key chain",
    args: { usage: "[name]", least: 0, most: 1 },
    async run({ session, args: [name = DEFAULT_CREDENTIAL] }) {
      const report = await (await import("../../tasks/setup/login.ts")).logout(session, name);
      const { found } = report;
      const line = (verb: string): string =>
        found ? `${verb} "${name}"` : `The key chain has no "${name}"`;
      return { ...summary(report, [line("Removed")], line("Would remove")), json: { name, found } };
    },
  },
];
