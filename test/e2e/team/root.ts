// One clone of the team's root repository.
import { parse } from "yaml";
import type { Dice } from "../../support/dice.ts";
import { declareSources } from "../../support/source-fixtures.ts";
import type { WorkingCopy } from "../../support/working-copy.ts";
import type { Library } from "./library.ts";

export const BRANCHES = ["main", "release"];

export class Root {
  branch = BRANCHES[0];

  constructor(private readonly copy: WorkingCopy) {}

  /** Goes to the server's tip of a branch, and drops what has not been committed. */
  async pull(branch = this.branch): Promise<void> {
    await this.copy.run("fetch");
    await this.copy.run("checkout", "--force", "-B", branch, `origin/${branch}`);
    this.branch = branch;
  }

  /** Goes to the commit before, as a bisection might. The first commit stays. */
  async goBack(): Promise<void> {
    const commits = (await this.copy.run("rev-list", "--max-count=2", "HEAD")).split("\n");
    await this.copy.run("checkout", "--force", "--detach", commits[commits.length - 1]);
  }

  /** Commits and pushes the manifest and ws.lock. */
  async push(): Promise<void> {
    await this.copy.run("commit", "--all", "--allow-empty", "--message=Change");
    await this.copy.run("push", "origin", `HEAD:${this.branch}`);
  }

  async discardLock(): Promise<void> {
    await this.copy.run("checkout", "--", "ws.lock");
  }

  async declaredPaths(): Promise<string[]> {
    return Object.keys(parse(await this.copy.read("ws.yaml")).sourceDependencies).sort();
  }

  /** Adds or removes a library, or changes its URL or revision. Says what it did. */
  async edit(library: Library, dice: Dice): Promise<string> {
    const { path, protocol, urls, revisions } = library;
    const { sourceDependencies: entries, ...otherBlocks } = parse(await this.copy.read("ws.yaml"));
    const entry = entries[path];
    const change = entry ? dice.pick(["remove", "url", "url", "revision", "revision"]) : "add";
    if (change === "add") entries[path] = { [protocol]: dice.pick(urls) };
    if (change === "remove") delete entries[path];
    if (change === "url") entry[protocol] = urls[1 - urls.indexOf(entry[protocol])];
    if (change === "revision") {
      if (entry.revision && dice.chance(0.6)) delete entry.revision;
      else entry.revision = dice.pick(revisions);
    }
    await declareSources(this.copy, entries, otherBlocks);
    return `${change} ${path} ${JSON.stringify(entries[path] ?? {})}`;
  }
}
