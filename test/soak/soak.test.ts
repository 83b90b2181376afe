// Sixteen processes fetch, prune and publish over one cache, while they are killed at random, their
// server resets, stalls and lies, and their disk fills. WS_SOAK_KILLS makes it longer, and
// WS_TEST_SEED chooses other jobs and faults; how the processes interleave is up to the system.
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import { Dice } from "../support/dice.ts";
import { test } from "../support/fixtures.ts";
import { Chaos } from "./chaos.ts";
import { addLibraries, flawsInList, flawsMeanwhile, flawsWhenDone } from "./modules.ts";
import { SmallDisk } from "./small-disk.ts";
import { TeamMember, type World } from "./team-member.ts";
import { unreliable } from "./unreliable-server.ts";

const PROCESSES = 16;
const KILLS = Number(process.env.WS_SOAK_KILLS ?? 25);
const SEED = process.env.WS_TEST_SEED ?? "2026";

/** The faults go on until all of this has happened, so that no run passes by being lucky. */
const QUOTA = {
  kills: KILLS,
  "kills: fetch": 1,
  "kills: publish": 1,
  resets: 1,
  stalls: 1,
  lies: 1,
  "failed: full disk": 1,
  "finished: fetch": 1,
  "finished: publish": 1,
  "prunes that removed something": 1,
};

/** Fills the disk whenever some more runs have ended, and frees it once some have failed of it. */
async function fillNowAndThen(chaos: Chaos): Promise<void> {
  const dice = new Dice(`${SEED}-disk`);
  const after = async (what: string, count: number) => {
    const goal = (chaos.tally[what] ?? 0) + count;
    while ((chaos.tally[what] ?? 0) < goal && !chaos.isCalm) await sleep(20);
  };
  for (await after("runs", 20); !chaos.isCalm; await after("runs", dice.between(20, 60))) {
    chaos.disk.fill(dice.pick([0, 20_000, 200_000, 1_000_000]));
    await Promise.race([after("failed: full disk", dice.between(1, 5)), after("runs", 12)]);
    chaos.disk.free();
  }
}

test("no fault spoils a finished workspace, or leaves half a module in a repository", {
  timeout: 300_000 + KILLS * 5000,
}, async ({ sandbox, tools, repo, serve }) => {
  tools.needNamespaces();
  await addLibraries(repo);
  const disk = await SmallDisk.create(sandbox, Math.ceil(120 + KILLS / 5));
  const chaos = new Chaos(sandbox, disk);
  const afterUpload = (file: string) => {
    const touched = world.begun.filter((it) => file.includes(`/${it.name}/${it.version}/`));
    chaos.flaws.push(...touched.flatMap(flawsMeanwhile));
  };
  const { url } = await serve(repo, unreliable(repo, chaos.clients, afterUpload));
  const targets = (["ivy", "maven"] as const).flatMap((kind) => [
    { kind, location: `${url}/${kind}`, folder: repo.path(kind) },
    { kind, location: `${disk.dir}/${kind}`, folder: disk.view(`${disk.dir}/${kind}`) },
  ]);
  const world: World = { chaos, libraries: url, targets, begun: [], finished: [] };
  const team = Array.from({ length: PROCESSES }, (_, at) => new TeamMember(world, `m${at}`, SEED));

  const work = async (member: TeamMember) => {
    while (!chaos.isCalm) {
      await member.doJob().catch((error: Error) => chaos.flaws.push(`${error.stack}`));
      const isEnough = Object.entries(QUOTA).every(([what, least]) => chaos.tally[what] >= least);
      if (!isEnough && chaos.flaws.length === 0) continue;
      chaos.isCalm = true;
      disk.free();
    }
  };
  await Promise.all([...team.map(work), fillNowAndThen(chaos)]);
  const figures = Object.entries(chaos.tally).map(([what, count]) => `${what}: ${count}`);
  console.info([`seed: ${SEED}`, ...figures.sort()].join("\n"));
  expect(chaos.flaws).toEqual([]);

  for (const member of team) member.checkWorkspace();
  expect(chaos.flaws).toEqual([]);
  expect(world.begun.flatMap((it) => [...flawsWhenDone(it), ...flawsInList(it)])).toEqual([]);

  // With the workspaces gone, nothing that the killed runs did keeps the cache from emptying.
  for (let at = 0; at < PROCESSES; at++) disk.remove(`${disk.dir}/m${at}`);
  expect(await chaos.run("prune", disk.dir, "last"), chaos.flaws.join()).toBeDefined();
  expect(fs.readdirSync(disk.view(`${chaos.home}/cache/v1/trees`))).toEqual([]);
});
