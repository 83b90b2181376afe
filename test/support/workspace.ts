import { fileURLToPath } from "node:url";
import { stringify } from "yaml";
import { Folder } from "./folder.ts";
import {
  type Environment,
  type Result,
  type RunningProcess,
  requireExitCode,
  startProcess,
} from "./process.ts";
import type { Sandbox } from "./sandbox.ts";

export const ws = fileURLToPath(new URL("../../bin/ws.js", import.meta.url));

interface Invocation {
  env?: Environment;
  /** Relative to the workspace. */
  cwd?: string;
  /** A command that starts `ws`, which it gets as further arguments. */
  launcher?: string[];
  /** The bin/ws.js to run in place of today's. */
  program?: string;
}

/** An Ivy repository's URL or folder, or a whole entry of `repositories`. */
type Repository = string | Folder | Record<string, string>;

/** A project folder in which a test runs the built command, as a user does. */
export class Workspace extends Folder {
  /** Variables for every later run. Assign to it, or use `with` for a single run. */
  readonly env: Environment;
  /** `<WS_HOME>/cache/v1`. */
  readonly cache: Folder;

  private constructor(
    private readonly sandbox: Sandbox,
    dir: string,
    /** The path in `WS_HOME`. */
    readonly home: string,
    private readonly invocation: Invocation,
  ) {
    super(dir);
    this.env = { ...invocation.env };
    this.cache = new Folder(this.path(home, "cache/v1"));
  }

  static async create(sandbox: Sandbox): Promise<Workspace> {
    const { dir } = await sandbox.folder("workspace");
    const home = await sandbox.folder("home");
    return new Workspace(sandbox, dir, home.dir, { env: { WS_HTTP_RETRY_DELAY: "0.001" } });
  }

  /** An empty second workspace with the same variables. It shares the home unless given one. */
  async another({ name = "workspace", home = this.home } = {}): Promise<Workspace> {
    const { dir } = await this.sandbox.folder(name);
    return new Workspace(this.sandbox, dir, this.sandbox.path(home), { env: this.env });
  }

  /** The same workspace, run with more variables, from another folder or by a launcher. */
  with(invocation: Invocation): Workspace {
    const env = { ...this.env, ...invocation.env };
    const merged = { ...this.invocation, ...invocation, env };
    return new Workspace(this.sandbox, this.dir, this.home, merged);
  }

  /** Writes ws.yaml, without the indentation that the text has in the test. */
  manifest(yaml: string): Promise<void> {
    return this.write("ws.yaml", dedent(yaml));
  }

  /** Writes a ws.yaml of repositories, packed dependencies by path, and any other blocks. */
  declare(
    repositories: Repository | Repository[],
    packedDependencies: Record<string, string | object>,
    otherBlocks: object = {},
  ): Promise<void> {
    const entries = [repositories].flat().map((repository) => {
      if (repository instanceof Folder) return { ivy: repository.dir };
      return typeof repository === "string" ? { ivy: repository } : repository;
    });
    const manifest = { repositories: entries, packedDependencies, ...otherBlocks };
    return this.write("ws.yaml", stringify(manifest, { aliasDuplicateObjects: false }));
  }

  /** Starts `ws` without waiting for it. */
  spawn(...args: string[]): RunningProcess {
    const { cwd = ".", launcher = [], program = ws } = this.invocation;
    return startProcess(this.sandbox, [...launcher, process.execPath, program, ...args], {
      cwd: this.path(cwd),
      env: { WS_HOME: this.home, ...this.env },
    });
  }

  run(...args: string[]): Promise<Result> {
    return this.spawn(...args).result;
  }

  /** Runs `ws`, and fails the test unless the exit code is 0. */
  async ok(...args: string[]): Promise<Result> {
    return requireExitCode(0, ["ws", ...args], await this.run(...args));
  }

  /** Runs `ws`, and fails the test unless it exits with 1 and an error that is not a crash. */
  async fails(...args: string[]): Promise<Result> {
    const result = requireExitCode(1, ["ws", ...args], await this.run(...args));
    const hasStackTrace = /^\s+at .*:\d+:\d+\)?$/m.test(result.stderr);
    if (!/^error: /m.test(result.stderr) || (hasStackTrace && !args.includes("--stacktrace"))) {
      throw new Error(`\`ws ${args.join(" ")}\` failed without a clear error:\n${result.stderr}`);
    }
    return result;
  }
}

function dedent(text: string): string {
  const lines = text.replace(/^\n/, "").trimEnd().split("\n");
  const margin = Math.min(...lines.map((line) => line.search(/\S/)).filter((at) => at >= 0));
  return `${lines.map((line) => line.slice(margin)).join("\n")}\n`;
}
