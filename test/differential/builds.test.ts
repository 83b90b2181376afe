// WS_TEST_SEED and WS_TEST_RUNS choose other builds and more of them. WS_TEST_GRADLE_ANSWERS names
// a folder that keeps the builds and Gradle's answers, so that the next run starts no Gradle.
import { resolve } from "node:path";
import { expect } from "vitest";
import { test as base } from "../support/fixtures.ts";
import { Folder } from "../support/folder.ts";
import { BEYOND_WS, type Build, buildEndingWith, randomBuild } from "./builds-generator.ts";
import { type AnsweredBuild, askGradle } from "./builds-gradle.ts";
import { judge, type Verdict } from "./builds-verdict.ts";
import { askWs } from "./builds-ws.ts";

const seed = process.env.WS_TEST_SEED ?? "2026";
const count = Number(process.env.WS_TEST_RUNS ?? 150);
const kept = process.env.WS_TEST_GRADLE_ANSWERS;

/** How many of the wrong builds are printed with their files. */
const SHOWN_IN_FULL = 3;

type Result = AnsweredBuild & Verdict & { readonly index: number };

const test = base.extend<{ compare: (builds: readonly Build[]) => Promise<Result[]> }>({
  compare: ({ sandbox, tools }, use) =>
    use(async (builds) => {
      tools.need("gradle");
      const store = kept ? new Folder(resolve(kept)) : await sandbox.folder("store");
      const scratch = await sandbox.folder("gradle");
      const results: Result[] = [];
      for (const [index, it] of (await askGradle(tools, { store, scratch }, builds)).entries()) {
        const ours = await askWs(it.build, it.folder, await sandbox.folder(`home${index}`));
        results.push({ ...it, ...judge(ours, it.answer), index });
      }
      return results;
    }),
});

function summary({ kind, index, folder, differences }: Result): string {
  const title = `${kind}: build ${index} of seed ${seed}${kept ? `, in ${folder.dir}` : ""}`;
  return [title, ...differences.slice(0, 6)].join("\n  ");
}

function listing({ files, ...invocation }: Build): string {
  const texts = Object.entries(files).map(([path, text]) => `--- ${path}\n${text}`);
  return `started with ${JSON.stringify(invocation)}\n${texts.join("")}`;
}

/** The shortest come first, since they are the easiest to understand. */
function expectNoneWrong(results: readonly Result[]): void {
  const wrong = results
    .filter(({ kind }) => kind === "WRONG")
    .sort((a, b) => listing(a.build).length - listing(b.build).length);
  const reports = wrong.map((it, place) =>
    place < SHOWN_IN_FULL ? `${summary(it)}\n${listing(it.build)}` : summary(it),
  );
  if (wrong.length > 0) console.log(reports.join("\n"));
  expect(wrong.length, "builds for which ws gives another answer than Gradle").toBe(0);
}

test("ws gives Gradle's answer for random multi-project builds, or a placed error", {
  timeout: 120_000 + count * 2000,
}, async ({ compare }) => {
  const results = await compare(Array.from({ length: count }, (_, it) => randomBuild(seed, it)));

  const tally = { same: 0, "both fail": 0, "placed error": 0, WRONG: 0 };
  for (const { kind } of results) tally[kind]++;
  const accepted = results.filter(({ answer }) => "projects" in answer).length;
  const share = tally["placed error"] / accepted;
  console.log(
    `${count} builds of seed ${seed}: ${JSON.stringify(tally)}.`,
    `Placed errors are ${(share * 100).toFixed(1)}% of the ${accepted} that Gradle accepts.`,
    ...results.filter(({ kind }) => kind === "placed error").map((it) => `\n${summary(it)}`),
  );

  expectNoneWrong(results);
  expect(accepted / count).toBeGreaterThan(0.8);
  expect(share).toBeLessThan(0.02);
});

test("code that ws does not evaluate never leads to another answer", async ({ compare }) => {
  const [without, ...results] = await compare(
    ["", ...BEYOND_WS].map((code) => buildEndingWith(seed, code)),
  );

  for (const { answer, index } of results) {
    expect(answer, BEYOND_WS[index - 1]).toHaveProperty("projects");
    expect(answer, BEYOND_WS[index - 1]).not.toEqual(without.answer);
  }
  expectNoneWrong([without, ...results]);
  expect(without.kind).toBe("same");
});
