// Whatever has happened to a cache and its workspaces, a fetch or a build gives what it would give
// with an empty cache. WS_TEST_SEED and WS_TEST_RUNS choose other histories and more of them.

import { useChg } from "../support/chg.ts";
import { Dice } from "../support/dice.ts";
import { test } from "../support/native-fixtures.ts";
import { History } from "./histories/history.ts";
import { CHECKOUT, Project } from "./histories/project.ts";
import { Publisher } from "./histories/publisher.ts";

useChg();

const seed = process.env.WS_TEST_SEED ?? "2026";
const runs = Number(process.env.WS_TEST_RUNS ?? 3);
const STEPS = 12;

test.for(Array.from({ length: runs }, (_, index) => index + 1))(
  "history %i gives what an empty cache gives",
  { timeout: 600_000 },
  async (run, { sandbox, tools, repo, nginx, sources, workspace, onTestFailed }) => {
    const dice = new Dice(`${seed}/${run}`);
    const { url } = await nginx(repo);
    const publisher = new Publisher(repo, sandbox, tools, dice);
    const source = await sources.git(CHECKOUT, { [`include/${CHECKOUT}.h`]: "#define TOOLS 1\n" });
    const projects: Project[] = [];
    for (const name of ["first", "second", "third"]) {
      const checkouts = name === "third" ? {} : { [CHECKOUT]: source.entry() };
      const folder = await workspace.another({ name });
      projects.push(new Project(name, folder, url, checkouts, publisher, dice));
    }
    const history = new History(projects, publisher, dice);
    onTestFailed(() => {
      console.error([`History ${run} of WS_TEST_SEED=${seed}:`, ...history.log].join("\n  "));
    });

    await history.begin();
    for (let step = 0; step < STEPS; step++) await history.advance();
  },
);
