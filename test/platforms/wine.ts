import fs from "node:fs/promises";
import { fileURLToPath } from "node:url";
import {
  type Environment,
  type Result,
  requireExitCode,
  startProcess,
} from "../support/process.ts";
import type { Sandbox } from "../support/sandbox.ts";
import type { Workspace } from "../support/workspace.ts";

/** Wine shows the whole file system as the drive Z. */
export function onWindows(path: string): string {
  return `Z:${path.replaceAll("/", "\\")}`;
}

const script = onWindows(fileURLToPath(new URL("../../bin/ws.js", import.meta.url)));
const ws = ["node", script];

/** Runs programs for Windows, for one test. */
export class Wine {
  constructor(
    private readonly sandbox: Sandbox,
    private readonly program: string,
    readonly env: Environment,
  ) {}

  withPath(dirs: string[]): Wine {
    const WINEPATH = [...dirs.map(onWindows), this.env.WINEPATH ?? []].flat().join(";");
    return new Wine(this.sandbox, this.program, { ...this.env, WINEPATH });
  }

  /** The output goes through files, because Node for Windows cannot open a pipe of Linux's. */
  async run(workspace: Workspace, ...command: string[]): Promise<Result> {
    const output = await this.sandbox.folder("output");
    const redirect = 'exec "$@" >"$0/stdout" 2>"$0/stderr"';
    const { code } = await startProcess(
      this.sandbox,
      ["sh", "-c", redirect, output.dir, this.program, ...command],
      {
        cwd: workspace.dir,
        env: { ...this.env, WS_HOME: onWindows(workspace.home), ...workspace.env },
      },
    ).result;
    const read = async (name: string) => (await output.read(name)).replaceAll("\r\n", "\n");
    return { code, stdout: await read("stdout"), stderr: await read("stderr") };
  }

  /** Runs the built `ws`, and fails the test unless the exit code is 0. */
  async ok(workspace: Workspace, ...args: string[]): Promise<Result> {
    return requireExitCode(0, ["ws", ...args], await this.run(workspace, ...ws, ...args));
  }

  async fails(workspace: Workspace, ...args: string[]): Promise<Result> {
    return requireExitCode(1, ["ws", ...args], await this.run(workspace, ...ws, ...args));
  }

  /** Runs lines as a .cmd file in the workspace. */
  async batch(workspace: Workspace, ...lines: string[]): Promise<Result> {
    await workspace.write("script.cmd", ["@echo off", ...lines, ""].join("\r\n"));
    return this.run(workspace, "cmd", "/d", "/c", "script.cmd");
  }

  /** Gives a folder a name on Windows: a drive such as `r:`, or a share such as `unc/host/name`. */
  async mount(device: string, dir: string): Promise<void> {
    const link = `${this.env.WINEPREFIX}/dosdevices/${device}`;
    await fs.mkdir(link.replace(/\/[^/]+$/, ""), { recursive: true });
    await fs.symlink(dir, link);
    this.sandbox.defer(() => fs.unlink(link));
  }
}
