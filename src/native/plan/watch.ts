/**
 * What the last build read, for `--continuous`. Only inputs count, so a program or a test that
 * writes into the project does not start the next round. They are polled, which unlike the system's
 * notifications also works on shares and in containers, and has no limit on their number.
 */

import { extname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { BuildWith } from "../../model/native.ts";
import type { WsError } from "../../platform/error.ts";
import { changeTimeOf, fileState } from "../../platform/fs/file-state.ts";
import { listFolder } from "../../platform/fs/files.ts";
import { Inputs, type Observation, stillHolds } from "../../platform/fs/inputs.ts";
import { upwardsFrom } from "../../platform/fs/paths.ts";
import { stateDir } from "../../workspace/state.ts";
import { asSources, HEADER } from "../graph/layout.ts";
import type { VariantBuild } from "../ninja/generator.ts";
import { filesRead } from "../ninja/run.ts";

export interface WatchedProject {
  readonly dir: string;
  readonly tool?: BuildWith["tool"];
}

const SHORTEST_PAUSE_MS = 100;
const BUILD_SCRIPTS = [
  /^(ws\.(user\.)?yaml|ws\.lock|CMakeLists\.txt|(GNU)?makefile|configure)$/i,
  /^meson(\.build|\.options|_options\.txt)$/,
  /\.(gradle|properties|cmake|in|mk|ac|am|m4|wrap|sln|\w*proj|props|patch|diff)$/i,
];

/** The others may write among their sources, which must not start another round. */
const LEAVE_SOURCES_ALONE: readonly WatchedProject["tool"][] = [undefined, "cmake", "meson"];

function looksLikeInput(name: string): boolean {
  return [HEADER, ...BUILD_SCRIPTS].some((it) => it.test(name)) || asSources([name]).length > 0;
}

/** One round. Whatever changes after it was made counts, also while the build is still running. */
export class Watch {
  readonly #root: string;
  readonly #started = Date.now();
  /** The files of the last round, as they were when this one began. */
  readonly #before: ReadonlyMap<string, string | null>;
  readonly #files = new Map<string, string | null | undefined>();
  /** Each tells whether its path is still as the build found it. */
  readonly #probes: [path: string, holds: () => boolean][] = [];
  readonly #outputs = new Set<string>();
  #projects: readonly WatchedProject[] = [];
  #change: Promise<string> | undefined;
  #isOutdated = false;

  constructor(root: string, last?: Watch) {
    this.#root = root;
    this.noteProjects(last ? last.#projects : []);
    const known = last ? [...last.#files.keys()] : [];
    this.#before = new Map(known.map((file) => [file, fileState(file)]));
  }

  /** Whether `change` has its answer. */
  get isOutdated(): boolean {
    return this.#isOutdated;
  }

  noteProjects(projects: readonly WatchedProject[]): void {
    this.#projects = projects;
    for (const { dir } of [{ dir: this.#root }, ...projects])
      for (const output of [stateDir(dir), join(dir, "build")]) this.#outputs.add(output);
  }

  /** After Ninja has run, however that ended. */
  noteBuild(
    inputs: readonly Observation[],
    variantBuilds: readonly VariantBuild[],
    env: NodeJS.ProcessEnv,
  ): void {
    for (const input of inputs) {
      const [kind, path] = input;
      if ((kind === "file" || kind === "path") && !this.#isOutput(path))
        this.#probes.push([path, () => stillHolds(input, env)]);
    }
    for (const variantBuild of variantBuilds)
      for (const file of filesRead(variantBuild, this.#root, env))
        this.#noteFile(resolve(this.#root, file));
    const kinds = new Set([...this.#files.keys()].map((file) => extname(file)));
    for (const [, dir, names] of inputs.filter(([kind]) => kind === "listing"))
      this.#noteFolder(dir, names?.split("\n") ?? [], (name) => kinds.has(extname(name)));
    // Another build system does not tell what it reads.
    for (const project of this.#projects)
      if (project.tool) this.#noteTree(project.dir, project.tool);
  }

  /** What would mend it is not known, so everything counts that looks like an input. */
  noteFailure({ position }: WsError): void {
    if (position) this.#noteFile(position.file);
    const trees = new Map([
      [this.#root, undefined],
      ...this.#projects.map((it) => [it.dir, it.tool] as const),
    ]);
    for (const [dir, tool] of trees) this.#noteTree(dir, tool);
  }

  /** The path of the first input that changes. Until then it keeps the process alive. */
  change(): Promise<string> {
    this.#change ??= this.#poll();
    return this.#change;
  }

  async #poll(): Promise<string> {
    for (;;) {
      const start = performance.now();
      const [changed] =
        [...this.#files].find(([file, state]) => fileState(file) !== state) ??
        this.#probes.find(([, holds]) => !holds()) ??
        [];
      // The pause also lets an editor or a checkout finish. A large workspace is polled less often.
      await sleep(Math.max(SHORTEST_PAUSE_MS, changed ? 0 : 20 * (performance.now() - start)));
      this.#isOutdated = changed !== undefined;
      if (changed) return changed;
    }
  }

  #isOutput(path: string): boolean {
    return upwardsFrom(resolve(path)).some((dir) => this.#outputs.has(dir));
  }

  #noteFile(file: string, isRewritten = false): void {
    if (this.#files.has(file) || this.#isOutput(file)) return;
    const state = fileState(file);
    const unlessEdited = changeTimeOf(state) < this.#started ? state : undefined;
    this.#files.set(
      file,
      isRewritten ? state : this.#before.has(file) ? this.#before.get(file) : unlessEdited,
    );
  }

  #noteFolder(dir: string, names: readonly string[], isInput: (name: string) => boolean): void {
    if (this.#isOutput(dir)) return;
    const relevant = (all: readonly string[]): string =>
      all
        .filter((name) =>
          name.endsWith("/")
            ? !this.#isOutput(join(dir, name))
            : name && (looksLikeInput(name) || isInput(name)),
        )
        .join("\n");
    const noted = relevant(names);
    this.#probes.push([dir, () => relevant(new Inputs({}).listing(dir)) === noted]);
  }

  #noteTree(dir: string, tool: WatchedProject["tool"]): void {
    if (this.#isOutput(dir)) return;
    const names = new Inputs({}).listing(dir);
    const links = listFolder(dir).flatMap((it) => (it.isSymbolicLink() ? `${it.name}/` : []));
    this.#noteFolder(dir, names, () => false);
    for (const name of names.filter((it) => !links.includes(it))) {
      if (name.endsWith("/")) this.#noteTree(resolve(dir, name), tool);
      else if (looksLikeInput(name))
        this.#noteFile(join(dir, name), !LEAVE_SOURCES_ALONE.includes(tool));
    }
  }
}
