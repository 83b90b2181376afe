// A project whose program prints one number for each kind of thing that a build step can read.
import { execFileSync } from "node:child_process";
import fs from "node:fs/promises";
import path from "node:path";
import type { IvyRepository } from "./ivy-repository.ts";
import { moduleManifest, printing, writeFiles } from "./native-project.ts";
import type { Workspace } from "./workspace.ts";

/** How a file gets its new content. Only the first gives it a newer time. */
export const WAYS = ["written", "same time", "older file"] as const;
export type Way = (typeof WAYS)[number];

export const KINDS = [
  ...["source", "header", "link", "hiding header", "flag", "version", "response file", "CPATH"],
  ...["incbin", "include", "assembly", "compiler", "assembler", "archiver", "linker"],
  ...["generator input", "generator on PATH", "embedded output", "linker script", "nested script"],
  ...["archive", "hiding archive", "LIBRARY_PATH"],
] as const;
export type Kind = (typeof KINDS)[number];

/** These go back and forth between things that stay as they are. */
const ALTERNATING: readonly Kind[] = [
  ...(["link", "hiding header", "version", "CPATH", "hiding archive", "LIBRARY_PATH"] as const),
];

const nameOf = (kind: Kind): string => `v_${kind.replaceAll(" ", "_")}`;
const constant = (kind: Kind, value: string | number): string => `int ${nameOf(kind)} = ${value};`;
const data = (kind: Kind, directive: string): string =>
  `.data\n.global ${nameOf(kind)}\n${nameOf(kind)}: ${directive}\n.text\n`;
const inline = (kind: Kind, directive: string): string =>
  `__asm__(${JSON.stringify(data(kind, directive))});`;
const byte = (value: number): Buffer => Buffer.from([value, 0, 0, 0]);
/** These are symbols whose value a tool sets, not variables. */
const SYMBOLS: readonly Kind[] = ["linker", "linker script", "nested script"];

export async function publishVersions(repo: IvyRepository): Promise<void> {
  for (const version of [1, 2]) {
    await repo.add(`org:base:${version}`, {
      "include/base.h": `#define BASE ${version}\n`,
      "base.c": `int base_source = ${version};\n`,
      "gen.sh": `echo "#define BASE_GENERATED ${version}" > "$1"\n`,
    });
  }
}

export class ChangingProject {
  readonly #values = new Map<Kind, number>(KINDS.map((kind) => [kind, 1]));

  constructor(
    readonly workspace: Workspace,
    private readonly repo: IvyRepository,
    private readonly compiler: "gcc" | "clang",
  ) {}

  get expected(): string {
    return [...this.#values.values()].join(" ");
  }

  async create(): Promise<void> {
    const { workspace } = this;
    const shown = KINDS.map((it) => (SYMBOLS.includes(it) ? `${nameOf(it)}_at` : nameOf(it)));
    await writeFiles(workspace, {
      "main.c": printing(shown, `extern int ${shown.join(", ")};`),
      "symbols.s": SYMBOLS.map(nameOf)
        .map((it) => `.data\n.global ${it}_at\n${it}_at: .long ${it}`)
        .join("\n"),
      "lib/header.c": `#include "header.h"\n${constant("header", "VALUE")}`,
      "lib/link.c": `#include <board.h>\n${constant("link", "VALUE")}`,
      "lib/hiding.c": `#include <hidden.h>\n${constant("hiding header", "VALUE")}`,
      "lib/flag.c": constant("flag", "FLAG"),
      "lib/version.c": `#include <base.h>\n#include "made.h"
        ${constant("version", "BASE == BASE_GENERATED ? BASE : 0")}`,
      "lib/response.c": constant("response file", "RESPONSE"),
      "lib/cpath.c": `#include <board.h>\n#include <env.h>\n${constant("CPATH", "FROM_ENV")}`,
      "lib/incbin.c": inline("incbin", '.incbin "data/blob"'),
      "lib/include.c": inline("include", '.include "data/outer.inc"'),
      "lib/embedded.c": inline("embedded output", '.incbin "made.bin"'),
      "lib/assembly.s": data("assembly", '.incbin "data/assembly"'),
      "lib/compiler.c": constant("compiler", "COMPILER"),
      "lib/assembler.s": data("assembler", ".long ASSEMBLER"),
      "lib/generated.c": `#include "gen.h"
        ${constant("generator input", "INPUT")} ${constant("generator on PATH", "GENERATOR")}`,
      "data/outer.inc": '.include "data/inner.inc"',
      "outer.rsp": "@inner.rsp",
      "second/hidden.h": "#define VALUE 1",
      "first/readme.h": "",
    });
    for (const value of [1, 2]) {
      await workspace.write(`board${value}/board.h`, `#define VALUE ${value}\n`);
      await workspace.write(`cpath${value}/env.h`, `#define FROM_ENV ${value}\n`);
      await this.#archive(`path${value}/libenv.a`, "LIBRARY_PATH", value, "written");
    }
    await this.#archive("far/libhidden.a", "hiding archive", 1, "written");
    await fs.mkdir(workspace.path("near"));
    workspace.env.CC = workspace.path("tools", this.compiler);
    workspace.env.PATH = `${workspace.path("tools")}${path.delimiter}${process.env.PATH}`;
    for (const kind of KINDS) await this.#apply(kind, 1, "written");
  }

  async change(kind: Kind, way: Way): Promise<void> {
    const old = this.#values.get(kind) ?? 1;
    const value = ALTERNATING.includes(kind) ? 3 - old : (old % 9) + 1;
    this.#values.set(kind, value);
    await this.#apply(kind, value, way);
  }

  #apply(kind: Kind, value: number, way: Way): Promise<unknown> | string {
    const { workspace } = this;
    const put = (file: string, content: string | Buffer) => this.#put(file, content, way);
    const tool = (name: string, line: string) => put(`tools/${name}`, `#!/bin/sh\n${line}\n`);
    const symbol = `${nameOf(kind)} = ${value};\n`;
    const changes: Record<Kind, () => Promise<unknown> | string> = {
      source: () => put("lib/source.c", constant(kind, value)),
      header: () => put("lib/header.h", `#define VALUE ${value}\n`),
      link: async () => {
        await fs.rm(workspace.path("board"), { force: true });
        await fs.symlink(`board${value}`, workspace.path("board"));
      },
      "hiding header": () =>
        value === 1 ? workspace.remove("first/hidden.h") : put("first/hidden.h", "#define VALUE 2"),
      flag: () => this.#writeManifest(),
      version: () => this.#writeManifest(),
      "response file": () => put("inner.rsp", `-DRESPONSE=${value}\n`),
      CPATH: () => (workspace.env.CPATH = `cpath${value}`),
      incbin: () => put("data/blob", byte(value)),
      include: () => put("data/inner.inc", `.long ${value}\n`),
      assembly: () => put("data/assembly", byte(value)),
      compiler: () =>
        tool(this.compiler, `exec /usr/bin/${this.compiler} -Btools -DCOMPILER=${value} "$@"`),
      assembler: () => tool("as", `exec /usr/bin/as --defsym ASSEMBLER=${value} "$@"`),
      archiver: async () => {
        await this.#object(`tools/ar${value}.o`, kind, value);
        await tool("ar", `exec /usr/bin/ar "$@" tools/ar${value}.o`);
      },
      linker: () => tool("ld", `exec /usr/bin/ld --defsym ${nameOf(kind)}=${value} "$@"`),
      "generator input": () => put("input.txt", `#define INPUT ${value}\n`),
      "generator on PATH": () =>
        tool("make-header", `(cat "$1"; echo "#define GENERATOR ${value}") > "$2"`),
      "embedded output": () => put("data/copied", byte(value)),
      "linker script": () => put("outer.ld", `${symbol}INCLUDE inner.ld\n`),
      "nested script": () => put("inner.ld", symbol),
      archive: () => this.#archive("far/libplain.a", kind, value, way),
      "hiding archive": () =>
        value === 1
          ? workspace.remove("near/libhidden.a")
          : this.#archive("near/libhidden.a", kind, value, way),
      LIBRARY_PATH: () => (workspace.env.LIBRARY_PATH = `path${value}`),
    };
    return changes[kind]();
  }

  #writeManifest(): Promise<void> {
    const parts = {
      linkage: "static",
      sources: ["lib/*.c", "lib/*.s", "dep/base/base.c"],
      privateHeaders: ["first", "second", "board"],
      defines: `FLAG=${this.#values.get("flag")}`,
      cArgs: ["@outer.rsp"],
      implementation: "dep/base",
      generate: [
        { command: ["make-header", "input.txt", "<Output>/gen.h"], outputs: "gen.h" },
        { command: ["sh", "dep/base/gen.sh", "<Output>/made.h"], outputs: "made.h" },
        { command: ["cp", "-p", "data/copied", "<Output>/made.bin"], outputs: "made.bin" },
      ],
    };
    const app = {
      sources: ["main.c", "symbols.s"],
      implementation: "parts",
      linkerArgs: ["-no-pie", "-Wl,-z,noexecstack", "outer.ld", "-Lnear", "-Lfar"],
      systemLibraries: ["plain", "hidden", "env"],
    };
    const manifest = moduleManifest("app", this.repo, {
      packedDependencies: { "dep/base": `org:base:${this.#values.get("version")}` },
      native: { libraries: { parts }, executables: { app } },
    });
    return writeFiles(this.workspace, manifest);
  }

  async #object(file: string, kind: Kind, value: number): Promise<void> {
    await this.workspace.write(file, "");
    const input = data(kind, `.long ${value}`);
    execFileSync("as", ["-o", this.workspace.path(file)], { input });
  }

  async #archive(file: string, kind: Kind, value: number, way: Way): Promise<void> {
    const { workspace } = this;
    await this.#object("scratch/member.o", kind, value);
    execFileSync("ar", ["rcsD", "new.a", "member.o"], { cwd: workspace.path("scratch") });
    await this.#put(file, await workspace.bytes("scratch/new.a"), way);
  }

  /** Whole seconds, which can be restored exactly. */
  async #put(file: string, content: string | Buffer, way: Way): Promise<void> {
    const full = this.workspace.path(file);
    const before = await fs.stat(full).catch(() => undefined);
    if (way === "older file") await fs.rm(full, { force: true });
    await this.workspace.write(file, content);
    await fs.chmod(full, 0o755);
    if (before && way === "written") return;
    const time =
      Math.floor((before?.mtimeMs ?? Date.now()) / 1000) - (way === "same time" ? 0 : 60);
    await fs.utimes(full, time, time);
  }
}
