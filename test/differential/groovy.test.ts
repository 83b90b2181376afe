// Each line of groovy-expressions.txt, and seeded formulas, must print the same as in real Groovy.
import { readFileSync, realpathSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect } from "vitest";
import { Budget } from "../../src/gradle/groovy/budget.ts";
import { Interpreter } from "../../src/gradle/groovy/interpreter.ts";
import { parseGroovy } from "../../src/gradle/groovy/parser.ts";
import { Speculation } from "../../src/gradle/groovy/speculation.ts";
import { Host, textOf } from "../../src/gradle/groovy/values.ts";
import { messageOf } from "../../src/platform/error.ts";
import { test } from "../support/fixtures.ts";

const written = readFileSync(new URL("groovy-expressions.txt", import.meta.url), "utf8");

/** Without parentheses, so that precedence decides. */
function chain(operand: fc.Arbitrary<string>, ...operators: string[]): fc.Arbitrary<string> {
  const link = fc.tuple(fc.constantFrom(...operators), operand);
  return fc.tuple(operand, fc.array(link, { maxLength: 2 })).map((it) => it.flat(2).join(" "));
}
const sum = chain(fc.constantFrom("1", "2", "7", "-3", "(4 - 9)"), "+", "-", "*", "%");
const comparison = fc.tuple(sum, fc.constantFrom("<", ">=", "==", "!=", "<=>"), sum);
const operand = fc.oneof(
  sum,
  comparison.map((it) => it.join(" ")),
  fc.constantFrom("''", "'a' + 1", "null", "[]", "![0]", '"${0}"'),
);
const formulas = fc.sample(chain(operand, "&&", "||", "?:"), { seed: 2026, numRuns: 150 });

function ours(code: string): string {
  const interpreter = new Interpreter({
    budget: new Budget(),
    global: () => undefined,
    construct: () => undefined,
    speculation: new Speculation(),
    pluginBlock: (name) => new Host(name),
    noteSkipped: () => {},
    runAsScript: (work) => work(),
  });
  try {
    const value = interpreter.run(parseGroovy(code, "test"));
    return textOf(value, { file: "test", line: 1, column: 1, excerpt: code });
  } catch (error) {
    return `error: ${messageOf(error)}`;
  }
}

test("expressions have the values that Groovy gives them", async ({ tools, workspace }) => {
  const all = [...written.trim().split(/\r?\n/), ...formulas];
  const methods = all.map((code, index) => `def f${index}() { ${code} }`);
  const loop = `${all.length}.times { print "\${"f$it"()}\\0" }`;
  await workspace.write("all.groovy", [...methods, loop].join("\n"));
  const { stdout } = await tools.run("groovy", [workspace.path("all.groovy")], {
    env: {
      JAVA_HOME: path.resolve(realpathSync(tools.need("java")), "../.."),
      JAVA_OPTS: "-XX:TieredStopAtLevel=1",
    },
  });
  const theirs = stdout.split("\0");
  expect(theirs).toHaveLength(all.length + 1);
  const results = all.map((code, index) => ({ code, ws: ours(code), groovy: theirs[index] }));
  expect(results.filter(({ ws, groovy }) => ws !== groovy)).toEqual([]);
});
