// Three users and a reused CI workspace work on git, hg and svn dependencies, and are killed while
// they sync. Each sync must give what a fresh clone gives, and lose nobody's work.
// WS_TEST_SEED chooses other histories, WS_TEST_RUNS more of them, and WS_TEST_STEPS longer ones.
import { expect } from "vitest";
import { useChg } from "../support/chg.ts";
import { Dice } from "../support/dice.ts";
import { test } from "../support/source-fixtures.ts";
import { foundTeam } from "./team/found-team.ts";

useChg();

const seed = process.env.WS_TEST_SEED ?? "2026";
const runs = Number(process.env.WS_TEST_RUNS ?? 1);
const steps = Number(process.env.WS_TEST_STEPS ?? 14);

test.for(Array.from({ length: runs }, (_, index) => index + 1))(
  "in team history %i, every sync gives a fresh clone and loses nothing",
  { timeout: (steps + 2) * 60_000 },
  async (run, { sandbox, tools, sources, repo, workspace, onTestFailed }) => {
    const dice = new Dice(`${seed}/${run}`);
    const team = await foundTeam({ sandbox, tools, sources, repo, workspace }, dice);
    const title = `Team history ${run} of WS_TEST_SEED=${seed}`;
    onTestFailed(() => console.error([`${title}:`, ...team.log].join("\n  ")));

    for (let step = 1; step <= steps; step++) {
      team.log.push(`--- step ${step}`);
      await team.advance();
    }

    console.info(`${title}: ${JSON.stringify(team.counts)}`);
    expect(team.counts.killsInMoves, "kills in the middle of a move").toBeGreaterThan(0);
  },
);
