// The steps of a history, chosen by dice, and what must hold after each.
import fs from "node:fs/promises";
import { expect } from "vitest";
import type { Dice } from "../../support/dice.ts";
import type { Workspace } from "../../support/workspace.ts";
import { digestsInSbom, type Outcome, outcomeOf } from "./outcome.ts";
import { CHECKOUT, type Project } from "./project.ts";
import { directModules, type Publisher, transitiveModules } from "./publisher.ts";

const COMMITTED = ["ws.yaml", "ws.lock", "main.c"];
const PRUNE_OPTIONS = [[], ["--max-size", "0"], ["--older-than", "0d"]];

export class History {
  /** What has happened, for the message of a failure. */
  readonly log: string[] = [];
  private copies = 0;

  constructor(
    private readonly projects: Project[],
    private readonly publisher: Publisher,
    private readonly dice: Dice,
  ) {}

  /** Publishes every module, and makes and fetches every project. */
  async begin(): Promise<void> {
    for (const module of [...transitiveModules, ...directModules]) {
      this.log.push(`publish ${await this.publisher.publishNext(module)}`);
    }
    for (const [index, project] of this.projects.entries()) {
      // One starts with nothing to ask the server, so that its fetches may find nothing to do.
      const modules = directModules.filter(({ changing }) => index > 0 || !changing);
      this.log.push(
        `${project.name}: declare ${await project.create(this.dice.some(modules, 2, 4))}`,
      );
      await this.runAndCompare(project, ["fetch"]);
    }
  }

  /** Up to two changes, and then a command in one of the workspaces. */
  async advance(): Promise<void> {
    const project = this.dice.pick(this.projects);
    const changes = [
      () => this.publishNext(),
      () => this.publishAgain(),
      () => this.publishAgain(),
      () => this.edit(project),
      () => this.edit(project),
      () => this.edit(project),
      () => this.changeCheckout(project),
      () => this.cloneAgain(project),
      () => this.prune(project),
    ];
    for (const change of this.dice.some(changes, 1, 2)) await change();
    await this.runAndCompare(
      project,
      this.dice.pick([["fetch"], ["fetch"], ["run"], ["run"], ["update"]]),
    );
  }

  private async publishNext(): Promise<void> {
    this.log.push(`publish ${await this.publisher.publishNext(this.dice.pick(directModules))}`);
  }

  private async publishAgain(): Promise<void> {
    const modules = [...directModules, ...transitiveModules].filter(({ changing }) => changing);
    for (const module of this.dice.some(modules, 1, 3)) {
      const version = this.dice.pick(this.publisher.versionsOf(module));
      this.log.push(`publish again ${await this.publisher.publish(module, version)}`);
    }
  }

  private async edit(project: Project): Promise<void> {
    this.log.push(`${project.name}: declare ${await project.edit()}`);
  }

  /** A library appears in the checkout, as when its own build has run, or goes away again. */
  private async changeCheckout({ name, workspace }: Project): Promise<void> {
    if (!(await workspace.exists(CHECKOUT))) return;
    if (await workspace.exists(`${CHECKOUT}/lib`)) {
      this.log.push(`${name}: remove the checkout's library`);
      await workspace.remove(`${CHECKOUT}/lib`);
      await workspace.remove(`${CHECKOUT}/include/${CHECKOUT}_lib.h`);
      return;
    }
    const files = await this.publisher.library(CHECKOUT, this.log.length);
    this.log.push(`${name}: add ${Object.keys(files)} to the checkout`);
    for (const [file, content] of Object.entries(files)) {
      await workspace.write(`${CHECKOUT}/${file}`, content);
    }
  }

  private async cloneAgain({ name, workspace }: Project): Promise<void> {
    const kept = COMMITTED.filter((file) => file !== "ws.lock" || this.dice.chance(0.5));
    this.log.push(`${name}: delete all but ${kept}`);
    for (const file of await fs.readdir(workspace.dir)) {
      if (!kept.includes(file)) await workspace.remove(file);
    }
  }

  private async prune({ name, workspace }: Project): Promise<void> {
    const command = ["cache", "prune", ...this.dice.pick(PRUNE_OPTIONS)];
    this.log.push(`${name}: ws ${command.join(" ")}`);
    const outcomes = () => Promise.all(this.projects.map((it) => outcomeOf(it.workspace)));
    const before = await outcomes();
    await workspace.ok(...command);
    expect(await outcomes(), "the workspaces after pruning").toEqual(before);
  }

  private async runAndCompare({ name, workspace }: Project, command: string[]): Promise<void> {
    this.log.push(`${name}: ws ${command.join(" ")}`);
    const copy = await this.copyWithEmptyCache(workspace);
    const [ours, theirs] = await Promise.all([workspace.ok(...command), copy.ok(...command)]);

    const [actual, expected] = [await outcomeOf(workspace), await outcomeOf(copy)];
    for (const part of ["files", "links", "lock", "exports"] as const) {
      expect(actual[part], `${part}, beside those from an empty cache`).toEqual(expected[part]);
    }
    expectExportsNameLinkedTrees(actual);
    if (command[0] === "run") {
      expect(ours.stdout, "the program's output, beside that from an empty cache").toBe(
        theirs.stdout,
      );
      expectPrintsInstalledHeaders(ours.stdout, actual.files);
    }

    await workspace.ok("verify");
    const installed = Object.entries(actual.files)
      .filter(([file]) => file.includes("/origin/"))
      .map(([, origin]) => this.publisher.digestOf(origin));
    expect(await digestsInSbom(workspace), "the digests in the sbom").toEqual(installed.sort());
    await copy.remove(".");
    await copy.remove(copy.home);
  }

  /** The checkout is copied too, since what lies in it is the user's and no clone would have it. */
  private async copyWithEmptyCache(workspace: Workspace): Promise<Workspace> {
    const copy = await workspace.another({ name: "copy", home: `empty-home-${++this.copies}` });
    for (const file of [...COMMITTED, CHECKOUT]) {
      if (!(await workspace.exists(file))) continue;
      await fs.cp(workspace.path(file), copy.path(file), { recursive: true });
    }
    return copy;
  }
}

/** An outdated ws.lock could mislead the copy too, and then the two would agree. */
function expectExportsNameLinkedTrees({ links, exports }: Outcome): void {
  const treesIn = (texts: object) =>
    Object.values(texts)
      .join("\n")
      .match(/(?<=trees[/\\])[\w.-]+/g) ?? [];
  expect([...new Set(treesIn(exports))].sort(), "the trees that exported files name").toEqual(
    treesIn(links).sort(),
  );
}

/** Two programs that found no header at all would also print the same. */
function expectPrintsInstalledHeaders(output: string, files: Record<string, string>): void {
  for (const text of Object.values(files)) {
    const [, macro, value] = /^#define (\w+) (\d+)/.exec(text) ?? [];
    if (macro) expect(output, "the program's output").toContain(`${macro} is ${value}\n`);
  }
}
