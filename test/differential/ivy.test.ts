import { expect } from "vitest";
import { test } from "../support/fixtures.ts";
import { resolveWithGradle } from "./ivy-gradle.ts";
import { randomSample } from "./ivy-graphs.ts";
import { judge } from "./ivy-verdict.ts";

const seed = process.env.WS_TEST_SEED ?? "2026";
const count = Number(process.env.WS_TEST_RUNS ?? 300);

test("ws selects from random Ivy graphs the modules and artifacts that Gradle selects", {
  timeout: 120_000 + count * 500,
}, async ({ sandbox, tools }) => {
  tools.need("gradle");
  const folder = await sandbox.folder("graphs");
  const samples = Array.from({ length: count }, (_, index) => randomSample(seed, index));
  for (const { files } of samples) {
    await Promise.all([...files].map(([path, text]) => folder.write(path, text)));
  }
  const results = await resolveWithGradle(
    tools,
    folder,
    samples.map(({ graph }) => graph),
  );

  const tally: Record<string, number> = {};
  const unexplained = [];
  for (const [index, sample] of samples.entries()) {
    const { kind, differences } = await judge(folder, sample, results[index]);
    tally[kind] = (tally[kind] ?? 0) + 1;
    if (kind === "different") unexplained.push({ graph: sample.graph.name, differences });
  }
  console.log(`${count} graphs of seed ${seed}:`, tally);

  expect(unexplained).toEqual([]);
  expect(tally.same / count).toBeGreaterThan(0.8);
  // A fault of ws that looked like one of Gradle's would make that one common.
  const defects = Object.entries(tally).filter(([kind]) => kind.startsWith("defect"));
  expect(defects.filter(([, times]) => times > 3 + count * 0.02)).toEqual([]);
});
