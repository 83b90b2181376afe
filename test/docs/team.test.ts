// Each section of docs/team.md, followed against real repositories, and then what its text claims.
import fs from "node:fs/promises";
import { expect } from "vitest";
import { follow, stepsIn, withRealPlaces } from "./follow.ts";
import { blocksIn, type Step } from "./manual.ts";
import { type Person, page, test } from "./team.ts";

const SECTIONS = {
  pull: "The morning's pull",
  rebase: "If you were in the middle of something",
  change: "A change across two repositories",
  release: "A release branch",
  ci: "CI",
  docker: "Docker",
  shared: "A shared cache",
};

const blocksOf = (heading: string) => page.blocks.filter((it) => it.heading === heading);
const stepsUnder = (heading: string): Step[] => stepsIn(blocksOf(heading));

const PUSH_TO_CORE = `echo 'int more();' >> libs/core/src/main/public/core.h
  git -C libs/core commit -qam More; git -C libs/core push -q`;
const MOVE_PIN = `${PUSH_TO_CORE}; ws pin; git commit -qam More; git push -q`;
const COMMITS = "git -C libs/core rev-parse HEAD; git -C libs/net rev-parse HEAD";

/** Carries out a Dockerfile's steps up to `USER`, and gives the variables that it sets. */
async function buildImage(builder: Person, dockerfile: string): Promise<Record<string, string>> {
  const env: Record<string, string> = {};
  let cwd = builder.home.dir;
  for (const line of withRealPlaces(dockerfile, builder.places).trim().split("\n")) {
    const [instruction, ...words] = line.split(" ");
    const rest = words.join(" ");
    if (instruction === "ENV") Object.assign(env, Object.fromEntries([rest.split("=")]));
    else if (instruction === "WORKDIR") {
      cwd = rest;
      await fs.mkdir(cwd, { recursive: true });
    } else if (instruction === "COPY")
      for (const file of words.slice(0, -1))
        await fs.copyFile(`${builder.cwd}/${file}`, `${cwd}/${words.at(-1)}${file}`);
    else if (instruction === "RUN") await builder.run(rest, { cwd, env });
    else expect(["FROM", "USER"]).toContain(instruction);
  }
  return env;
}

test("every section with commands has a test here", () => {
  const headings = blocksIn("console", [page]).map(({ heading }) => heading);
  expect([...new Set(headings)]).toEqual(Object.values(SECTIONS));
});

test(SECTIONS.pull, async ({ sandbox, team }) => {
  const me = await team.member();
  await me.run("ws sync");
  await team.colleague.run(MOVE_PIN);

  await follow(sandbox, stepsUnder(SECTIONS.pull), me);

  expect(await me.run(COMMITS)).toBe(await team.colleague.run(COMMITS));
});

test(SECTIONS.rebase, async ({ sandbox, team }) => {
  const me = await team.member();
  await me.run("ws sync");
  await team.colleague.run(MOVE_PIN);

  await follow(sandbox, stepsUnder(SECTIONS.rebase), me);

  expect(await me.run(COMMITS)).toBe(await team.colleague.run(COMMITS));
  expect(await me.run("git -C libs/core diff")).toContain("+// To do");
});

test(SECTIONS.change, async ({ sandbox, team }) => {
  const me = await team.member();
  await me.run("ws sync");

  await follow(sandbox, stepsUnder(SECTIONS.change), me);

  expect(await team.colleague.run("ws sync run")).toContain("core 1, net 1");
  expect(await team.colleague.run("git pull -q; ws sync run")).toContain("core 2, net 2");
});

test(SECTIONS.release, async ({ sandbox, team }) => {
  const me = await team.member();
  await me.run("ws sync");
  await team.colleague.run(PUSH_TO_CORE);

  await follow(sandbox, stepsUnder(SECTIONS.release), me);

  const { run } = team.colleague;
  const release = "git fetch -q; git switch -q release-1.0; ws --locked sync run";
  expect(await run(release)).toContain("core 11, net 1");
  expect(await run("cat libs/core/src/main/public/core.h")).not.toContain("more");
});

test(`${SECTIONS.ci}: the next job downloads only the root`, async ({ sandbox, team }) => {
  const steps = stepsUnder(SECTIONS.ci);
  await follow(sandbox, steps, await team.newcomer());
  team.takeRequests();

  const job = steps.map(({ command }) => command).join("\n");
  expect(await (await team.newcomer()).run(job)).toContain("core 1, net 1");

  expect(team.takeRequests()).toEqual(["/app.git"]);
});

test(`${SECTIONS.ci}: an earlier job's edits are set aside`, async ({ team }) => {
  const agent = await team.member();
  await agent.run("ws sync; echo broken > libs/core/src/main/cpp/core.cpp");

  const job = stepsUnder(SECTIONS.ci)
    .slice(1)
    .map(({ command }) => command)
    .join("\n");

  expect(await agent.run(job)).toContain("core 1, net 1");
  expect(await agent.run("grep -rlx broken .ws/rescued")).toContain("core.cpp");
});

test(SECTIONS.docker, async ({ sandbox, team }) => {
  const [dockerfile] = blocksIn("dockerfile", [page]);
  const env = await buildImage(await team.member(), dockerfile.text);
  const user = await team.guestOf("/opt/ws");
  await user.run("test ! -w /opt/ws/cache");
  team.takeRequests();

  await follow(sandbox, stepsUnder(SECTIONS.docker), { ...user, env: { ...user.env, ...env } });

  expect(team.takeRequests()).toEqual([]);
});

test(SECTIONS.shared, async ({ sandbox, team }) => {
  const blocks = blocksOf(SECTIONS.shared);
  await follow(sandbox, stepsIn(blocks.slice(0, 1)), await team.newcomer());
  const user = await team.guestOf("/srv/ws");
  team.takeRequests();

  await follow(sandbox, stepsIn(blocks.slice(1)), user);

  expect(team.takeRequests()).toEqual([]);
  expect(await user.run("realpath dep/zlib")).toContain(sandbox.path("srv/ws/cache"));
});
