// The modules that a history publishes. No two zips are alike, and each holds a file that says
// which one it is, so a test can tell from a workspace's files what is installed there.
import fs from "node:fs/promises";
import { digest } from "../../support/bytes.ts";
import type { Dice } from "../../support/dice.ts";
import type { Content } from "../../support/folder.ts";
import type { IvyRepository } from "../../support/ivy-repository.ts";
import type { Sandbox } from "../../support/sandbox.ts";
import type { Tools } from "../../support/tools.ts";
import { zipOf } from "../../support/zip-builder.ts";

export interface Module {
  name: string;
  /** Only such a module is published again, and whoever asks for it says that it is changing. */
  changing: boolean;
  hasDescriptor: boolean;
}

/** Those that manifests declare. */
export const directModules: Module[] = [
  { name: "stable", changing: false, hasDescriptor: true },
  { name: "nightly", changing: true, hasDescriptor: true },
  { name: "bare", changing: false, hasDescriptor: false },
  { name: "loose", changing: true, hasDescriptor: false },
];

/** Those that descriptors ask for. Each has one version, so that no request conflicts. */
export const transitiveModules: Module[] = [
  { name: "base", changing: false, hasDescriptor: true },
  { name: "generated", changing: true, hasDescriptor: true },
];

export const configurations = { api: {}, lib: { extends: "api" }, docs: { extends: "api" } };
export const classifiers = ["small", "large"];

type Files = Record<string, Content>;

export class Publisher {
  private readonly versions = new Map<string, string[]>();
  private readonly digests = new Map<string, string>();
  /** Goes up with each publication, and is what that one's header and library give a program. */
  private serial = 0;

  constructor(
    private readonly repo: IvyRepository,
    private readonly sandbox: Sandbox,
    private readonly tools: Tools,
    private readonly dice: Dice,
  ) {}

  versionsOf({ name }: Module): string[] {
    return this.versions.get(name) ?? [];
  }

  /** The SHA-256 of the zip whose file in `origin/` has this text. */
  digestOf(origin: string): string | undefined {
    return this.digests.get(origin);
  }

  /** Publishes the next version, and says what it did. */
  publishNext(module: Module): Promise<string> {
    const version = `1.${this.versionsOf(module).length}`;
    this.versions.set(module.name, [...this.versionsOf(module), version]);
    return this.publish(module, version);
  }

  /** Publishes a version over any earlier publication of it, and says what it did. */
  async publish(module: Module, version: string): Promise<string> {
    this.serial++;
    const summary = module.hasDescriptor
      ? await this.publishWithDescriptor(module, version)
      : await this.publishZips(module, version);
    // nginx tells files apart by their size and second, and no real job publishes twice in one.
    const folder = `org/${module.name}/${version}`;
    const time = Date.UTC(2020, 0, 1, this.serial) / 1000;
    for (const file of await this.repo.tree(folder)) {
      await fs.utimes(this.repo.path(folder, file), time, time);
    }
    return `${module.name}:${version} as number ${this.serial}, ${summary}`;
  }

  /** A static library under one of two names, and the header that declares its function. */
  async library(name: string, value: number): Promise<Files> {
    const folder = await this.sandbox.folder("library");
    await folder.write("code.c", `int ${name}(void) { return ${value}; }\n`);
    await this.tools.run("gcc", ["-c", "-fPIC", "code.c"], { cwd: folder.dir });
    await this.tools.run("ar", ["rcsD", "code.a", "code.o"], { cwd: folder.dir });
    return {
      [`lib/lib${name}${this.dice.pick(["", "_core"])}.a`]: await folder.bytes("code.a"),
      [`include/${name}_lib.h`]: `int ${name}(void);\n`,
    };
  }

  private async publishWithDescriptor(module: Module, version: string): Promise<string> {
    const { name } = module;
    const needs = directModules.includes(module) ? this.dice.some(transitiveModules, 0, 2) : [];
    const library = this.dice.chance(0.75) ? await this.library(name, this.serial) : {};
    const contents = {
      api: header(name, this.serial),
      lib: library,
      docs: { [`docs/${this.serial}.txt`]: name },
    };
    const artifacts = Object.entries(contents).map(([conf, files]) => ({
      name: `${name}-${conf}`,
      conf,
      content: this.zip(conf, files),
    }));
    const dependencies = needs.map((need) => ({
      id: `org:${need.name}:1.0`,
      conf: "api->api;lib->lib",
      changing: need.changing,
    }));
    await this.repo.add(`org:${name}:${version}`, {}, { configurations, artifacts, dependencies });
    const [archive = "no library"] = Object.keys(library);
    return `with ${archive}, needing [${needs.map((need) => need.name)}]`;
  }

  private async publishZips({ name }: Module, version: string): Promise<string> {
    for (const [index, suffix] of ["", ...classifiers.map((it) => `-${it}`)].entries()) {
      const zip = this.zip(`main${suffix}`, header(name, this.serial + 1000 * index));
      await this.repo.put(`org/${name}/${version}/${name}-${version}${suffix}.zip`, zip);
    }
    return "without a descriptor";
  }

  private zip(part: string, files: Files): Buffer {
    const origin = `${part} of number ${this.serial}`;
    const zip = zipOf({ ...files, [`origin/${part}.txt`]: origin });
    this.digests.set(origin, digest("sha256", zip));
    return zip;
  }
}

function header(name: string, value: number): Files {
  return { [`include/${name}.h`]: `#define ${name.toUpperCase()} ${value}\n` };
}
