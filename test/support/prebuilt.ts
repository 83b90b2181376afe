// Modules of binaries that ws did not build, as a vendor would pack them.
import fs from "node:fs/promises";
import path from "node:path";
import type { Folder } from "./folder.ts";
import type { IvyRepository } from "./ivy-repository.ts";
import type { Tools } from "./tools.ts";
import type { Workspace } from "./workspace.ts";

export class Prebuilt {
  private constructor(
    readonly folder: Folder,
    private readonly name: string,
    private readonly tools: Tools,
  ) {}

  static async create(beside: Workspace, tools: Tools, name: string): Promise<Prebuilt> {
    return new Prebuilt(await beside.another({ name }), name, tools);
  }

  /** Compiles C into the archive or shared library at `file`. A shared one is named by `soname`. */
  async library(file: string, source: string, options: { soname?: string; args?: string[] } = {}) {
    const { soname = path.basename(file), args = [] } = options;
    const cwd = this.folder.dir;
    await this.folder.write("it.c", source);
    await fs.mkdir(path.dirname(this.folder.path(file)), { recursive: true });
    await this.tools.run("gcc", ["-c", "-fPIC", "it.c"], { cwd });
    if (file.endsWith(".a")) await this.tools.run("ar", ["rcs", file, "it.o"], { cwd });
    else
      await this.tools.run(
        "gcc",
        ["-shared", "it.o", "-o", file, `-Wl,-soname,${soname}`, ...args],
        { cwd },
      );
    for (const each of ["it.c", "it.o"]) await this.folder.remove(each);
  }

  link(file: string, target: string) {
    return fs.symlink(target, this.folder.path(file));
  }

  /** Objects become JSON. */
  async write(files: Record<string, string | object>) {
    for (const [file, it] of Object.entries(files))
      await this.folder.write(file, `${typeof it === "string" ? it : JSON.stringify(it)}\n`);
  }

  /** As `org:<name>:1`, with its links, depending on the other modules of those names. */
  async publish(repo: IvyRepository, ...needs: string[]) {
    await this.tools.run("zip", ["-qry", "it.zip", "."], { cwd: this.folder.dir });
    const dependencies = needs.map((name) => `org:${name}:1`);
    await repo.add(`org:${this.name}:1`, await this.folder.bytes("it.zip"), { dependencies });
    await fs.rm(this.folder.dir, { recursive: true });
  }
}

/** Declares `dep/<name>` for each module, and a program of main.c that uses what `uses` names. */
export function declareProgram(
  workspace: Workspace,
  repo: IvyRepository,
  modules: string[],
  uses: (string | object)[],
  native: object = {},
) {
  const packed = Object.fromEntries(modules.map((name) => [`dep/${name}`, `org:${name}:1`]));
  const executables = { app: { sources: "main.c*", implementation: uses } };
  return workspace.declare(repo, packed, { native: { executables, ...native } });
}

/** The shared libraries that a program names, without the compiler's own. */
export async function neededBy(tools: Tools, program: string): Promise<string[]> {
  const { stdout } = await tools.run("readelf", ["-d", program], { env: { LC_ALL: "C" } });
  const all = [...stdout.matchAll(/NEEDED.*\[(.*)\]/g)].map(([, name = ""]) => name);
  return all.filter((name) => !/^(lib(c|m|gcc_s|stdc\+\+)\.|ld-)/.test(name)).sort();
}
