// The steps of a team's history, chosen by dice.
import { expect } from "vitest";
import type { Dice } from "../../support/dice.ts";
import { type Killer, type KillPoint, SYSTEM_CALLS } from "../../support/killer.ts";
import { checkSync, pinsIn } from "./checks.ts";
import type { FreshClones } from "./fresh-clones.ts";
import type { Library } from "./library.ts";
import type { Member } from "./member.ts";
import { BRANCHES } from "./root.ts";

const CI_SYNC = ["--locked", "sync", "--force", "--prune"];
const OPTIONS = [[], ["--rebase"], ["--rebase"], ["--rebase", "--prune"], ["--prune"], ["--force"]];

export class Team {
  /** What has happened, for the message of a failure. */
  readonly log: string[] = [];
  readonly counts = { syncs: 0, refusals: 0, kills: 0, killsInMoves: 0, killsInTools: 0 };

  constructor(
    private readonly users: Member[],
    private readonly ci: Member,
    private readonly libraries: Library[],
    private readonly freshClones: FreshClones,
    private readonly killer: Killer,
    private readonly dice: Dice,
  ) {}

  /** The servers move on, one member works, and then that member syncs. */
  async advance(): Promise<void> {
    const { dice } = this;
    for (const library of dice.some(this.libraries, 0, 2))
      this.log.push(`maintainer: change ${await library.advance(dice)} in ${library.path}`);
    const member = dice.pick([...this.users, this.ci]);
    for (let count = dice.between(1, 4); count > 0; count--) await this.#work(member);
    if (member === this.ci) {
      await this.#moveRoot(member);
      await this.#sync(member, CI_SYNC);
    } else if (dice.chance(0.5)) {
      await this.#changeRoot(member);
    } else {
      await this.#moveRoot(member);
      await this.#sync(member, ["sync", ...dice.pick(OPTIONS)]);
      await member.root.discardLock();
    }
  }

  #note({ name }: Member, what: string): void {
    this.log.push(`${name}: ${what}`);
  }

  /** A build on CI leaves files and edits too, but it commits nothing. */
  async #work(member: Member, canCommit = member !== this.ci): Promise<void> {
    const { dice } = this;
    const library = dice.pick(this.libraries);
    if (!(await member.workspace.exists(`${library.path}/quiet.txt`))) return;
    const actions = [() => member.edit(library, dice), () => member.leaveFile(library, dice)];
    if (canCommit) {
      actions.push(
        () => member.commit(library),
        async () => `${await member.commit(library)}; ${await member.push(library)}`,
      );
    }
    this.#note(member, await dice.pick(actions)());
  }

  async #moveRoot(member: Member): Promise<void> {
    const { root } = member;
    await root.pull(this.dice.chance(0.3) ? this.dice.pick(BRANCHES) : root.branch);
    this.#note(member, `pull ${root.branch}`);
    if (!this.dice.chance(0.15)) return;
    await root.goBack();
    this.#note(member, "go back one commit");
  }

  /** Changes the manifest or the pins, and pushes that with ws.lock. */
  async #changeRoot(member: Member): Promise<void> {
    const { dice, libraries } = this;
    await member.root.pull();
    this.#note(member, `pull ${member.root.branch}`);
    const edited = dice.some(libraries, 0, 2);
    for (const library of edited) this.#note(member, await member.root.edit(library, dice));
    const isSynced = await this.#sync(member, ["sync", ...dice.pick(OPTIONS)]);
    const isPushed = libraries.every((it) => member.work.in(it, "commit").length === 0);
    if (isSynced && isPushed && (edited.length === 0 || dice.chance(0.2))) await this.#pin(member);
    await member.root.push();
    this.#note(member, "push the root");
  }

  async #pin(member: Member): Promise<void> {
    this.#note(member, "ws pin");
    await member.workspace.ok("pin");
    const pins = pinsIn(await member.workspace.read("ws.lock"));
    expect(Object.keys(pins).sort()).toEqual(await member.root.declaredPaths());
    for (const library of this.libraries.filter(({ path }) => path in pins))
      expect(pins[library.path].revision).toBe(await member.checkout(library).revision());
  }

  /** Returns whether it succeeded. Some attempts before it may be killed. */
  async #sync(member: Member, args: string[]): Promise<boolean> {
    const { workspace } = member;
    const lock = await workspace.read("ws.lock");
    const fresh = await this.freshClones.of(workspace);
    const result = await this.#runToEnd(member, args);
    this.counts.syncs++;
    if (result.code !== 0) this.counts.refusals++;
    await checkSync({ member, args, result, lock, fresh }, this.libraries);
    return result.code === 0;
  }

  async #runToEnd(member: Member, args: string[]) {
    // With one checkout at a time, a seed kills at the same point on every machine.
    const command = [...args, "--max-workers=1"];
    for (let chance = 0.8; ; chance /= 2) {
      const point = this.dice.maybe(chance, () => this.#killPoint());
      const killed = point && (await this.killer.run(member.workspace, point, command));
      const result = killed ?? (await member.workspace.run(...command));
      const output = result.stdout + result.stderr;
      const end = killed?.wasKilled ? `killed at ${JSON.stringify(point)}` : `exit ${result.code}`;
      member.output += output;
      this.#note(member, `ws ${args.join(" ")}: ${end}\n${output.replace(/^/gm, "      ")}`.trim());
      if (!killed?.wasKilled) return result;
      this.counts.kills++;
      if (killed.wasInMove) this.counts.killsInMoves++;
      if (killed.wasInTool) this.counts.killsInTools++;
      if (this.dice.chance(0.4)) await this.#work(member, false);
    }
  }

  #killPoint(): KillPoint {
    const { dice } = this;
    const when = dice.pick(["before", "orphan", "during", "during", "rename"] as const);
    const call = dice.between(2, 7);
    if (when !== "during") return { when, call };
    return { when, call, systemCall: dice.pick(SYSTEM_CALLS), count: dice.between(1, 5) };
  }
}
