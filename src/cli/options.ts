/** The options of the command line. */
import { CommanderError, Option, Command as Parser } from "commander";
import { WsError } from "../platform/error.ts";

type OptionRow = readonly [flags: string, description: string];

export const GLOBAL_OPTIONS: readonly OptionRow[] = [
  ["-p, --project-dir <dir>", "start in this folder"],
  ["-g, --home <dir>", "use this instead of WS_HOME (default ~/.ws)"],
  ["-P, --property <name=value>", "set a property"],
  ["-D, --system-prop <name=value>", "set a system property, for a script"],
  ["-o, --offline", "use no network; say what is missing"],
  ["--locked", "fail if ws.lock would change, or a checkout contradicts it"],
  ["--refresh-dependencies", "ask the repositories again"],
  ["-m, --dry-run", "show what would change, and change nothing"],
  ["--max-workers <n>", "use this many threads (default: all cores)"],
  ["-q, --quiet", "show only warnings, errors and answers"],
  ["-i, --info", "show every request and step"],
  ["-s, --stacktrace", "show where in ws an error arose"],
  ["--json", "write results as JSON"],
  ["-v, --version", "show the version of ws"],
  ["-h, --help", "show this, or the help of a task"],
];

/** Options that only some tasks take, by the name that commander gives their value. */
export const TASK_OPTIONS = {
  configuration: ["--configuration <name>", "a configuration; for a build, Debug by default"],
  platform: ["--platform <name>", "build for this platform (default: the host)"],
  flavor: ["--flavor <name>", "build this flavor (default: the first)"],
  allVariants: ["--all-variants", "build every platform, configuration and flavor"],
  component: ["--component <name>", "build only this and what it needs; may be repeated"],
  toolchain: ["--toolchain <name>", "gcc, clang, msvc, swift, or one of native.toolchains"],
  continuous: ["-t, --continuous", "do it again whenever an input changes"],
  shell: ["--shell <sh|cmd|powershell>", "default: cmd on Windows, else sh"],
  tests: ["--tests <patterns>", "run only these, such as Suite.case; * is any text"],
  dependency: ["--dependency <module>", "the module to explain"],
  vcs: ["--vcs <git|hg|svn>", "the kind of repository to add, or of checkout to run in"],
  username: ["--username <name>", "with --password-stdin; without it, the input is a token"],
  passwordStdin: ["--password-stdin", "read the secret from standard input"],
  withSources: ["--with-sources", "include the source dependencies"],
  format: ["--format <html|dot|mermaid>", "html writes a page; the others go to stdout"],
  from: ["--from <repository>", "a name, a URL or a folder"],
  to: ["--to <repository>", "a name, a URL or a folder"],
  yes: ["--yes", "really delete"],
  olderThan: ["--older-than <age>", "prune what was unused this long (default: 30d)"],
  maxSize: ["--max-size <size>", "prune the least recently used, down to this size"],
  rebase: ["--rebase", "replay your commits and changes on each target"],
  force: ["--force", "save your work under .ws/rescued, and move anyway"],
  prune: ["--prune", "remove checkouts that are no longer declared"],
  sources: ["--sources", "move the pins of checkouts instead, and sync"],
  repair: ["--repair", "restore what differs"],
} as const satisfies Record<string, OptionRow>;

export type TaskOption = keyof typeof TASK_OPTIONS;

type RepeatedOption = "component" | "tests";

export type TaskOptions = { readonly [Name in RepeatedOption]?: readonly string[] } & {
  readonly [Name in Exclude<
    TaskOption,
    RepeatedOption
  >]?: (typeof TASK_OPTIONS)[Name][0] extends `${string}<${string}` ? string : true;
};

export interface CommandLineOptions extends TaskOptions {
  readonly projectDir?: string;
  readonly home?: string;
  readonly property?: readonly string[];
  readonly systemProp?: readonly string[];
  readonly offline?: true;
  readonly locked?: true;
  readonly refreshDependencies?: true;
  readonly dryRun?: true;
  readonly maxWorkers?: string;
  readonly quiet?: true;
  readonly info?: true;
  readonly stacktrace?: true;
  readonly json?: true;
  readonly version?: true;
  readonly help?: true;
}

export interface CommandLine {
  readonly options: CommandLineOptions;
  readonly words: readonly string[];
  /** How many of the words came after `--`. */
  readonly passedOn: number;
}

export function parseOptions(argv: readonly string[]): CommandLine {
  const parser = new Parser("ws")
    .helpOption(false)
    .argument("[words...]")
    .exitOverride()
    .configureOutput({ outputError: () => {} });
  for (const [flags] of [...GLOBAL_OPTIONS, ...Object.values(TASK_OPTIONS)]) {
    const option = new Option(flags);
    if (["property", "system-prop", "component", "tests"].includes(option.name())) {
      option.argParser((value: string, earlier: string[] = []) => [...earlier, value]);
    }
    parser.addOption(option);
  }
  try {
    parser.parse(argv, { from: "user" });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    const [message = "", guess] = error.message.replace(/^error: /, "").split("\n");
    const hint = /'--(no-)?(daemon|parallel)'/.test(message)
      ? "ws has no daemon and always works in parallel: leave it out"
      : (guess?.replace(/^\(D(.*)\)$/, "d$1") ?? "`ws --help` lists the options");
    throw new WsError("usage.option", message, { hint });
  }
  return {
    options: parser.opts<CommandLineOptions>(),
    words: parser.args,
    passedOn: argv.includes("--") ? argv.length - argv.indexOf("--") - 1 : 0,
  };
}
