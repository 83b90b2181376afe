import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import type { TestContext } from "vitest";
import { upstreamArchive } from "../../scripts/third-party-stack.js";
import {
  condaFolder,
  condaPackages,
  debianSourceFolder,
  findTool,
  releaseProgram,
  type ToolName,
  tools,
} from "../../scripts/tools.js";
import { type Environment, type Result, requireExitCode, startProcess } from "./process.ts";
import type { Sandbox } from "./sandbox.ts";

/** The outside programs of scripts/tools.js, for one test. */
export class Tools {
  constructor(
    private readonly sandbox: Sandbox,
    private readonly skip: TestContext["skip"],
  ) {}

  /** The tool's path. Without the tool the test is skipped with a warning, or fails in CI. */
  need(name: ToolName): string {
    const { debianPackage } = tools[name];
    return (
      findTool(name) ?? this.lack(`${name} is not installed (Debian package ${debianPackage})`)
    );
  }

  /** The same for Linux user namespaces, in which a test can mount a disk of its own. */
  needNamespaces(): void {
    if (spawnSync("unshare", ["-rm", "true"]).status === 0) return;
    this.lack("user namespaces are not available (`unshare -rm true` fails)");
  }

  /** The same for the folder of a Debian source package, which `npm test` fetches. */
  needDebianSource(name: string): string {
    const folder = debianSourceFolder(name);
    if (existsSync(folder)) return folder;
    return this.lack(`Debian's source of ${name} is not in ${folder} (\`npm test\` fetches it)`);
  }

  /** The same for the `.orig` archive in a Debian source package. */
  needUpstreamArchive(name: string): string {
    return upstreamArchive(name) ?? this.lack(`the archive of ${name} has not been fetched`);
  }

  /** The same for the folder of CMake 4's programs, which `npm test` installs. */
  needCmake4(): string {
    return `${this.needCondaPackage("cmake4")}/bin`;
  }

  /** The same for the folder into which `npm test` installs a package of conda-forge. */
  needCondaPackage(name: keyof typeof condaPackages): string {
    const dir = condaFolder(condaPackages[name]);
    if (existsSync(dir)) return dir;
    return this.lack(`${name} is not in ${dir} (\`npm test\` installs it with micromamba)`);
  }

  /** The same for the command of an earlier release, which `npm test` builds. */
  needRelease(commit: string): string {
    const program = releaseProgram(commit);
    if (existsSync(program)) return program;
    return this.lack(`release ${commit} is not at ${program} (\`npm test\` builds it from git)`);
  }

  private lack(reason: string): never {
    if (process.env.CI) throw new Error(reason);
    console.warn(`SKIPPED: ${reason}`);
    return this.skip(reason);
  }

  /** Runs a tool that the test needs, and fails the test unless the exit code is 0. */
  async run(
    name: ToolName,
    args: string[],
    options?: { cwd?: string; env?: Environment },
  ): Promise<Result> {
    const { result } = startProcess(this.sandbox, [this.need(name), ...args], options);
    return requireExitCode(0, [name, ...args], await result);
  }
}
