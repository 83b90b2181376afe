// A fetched manifest is not trusted, so no short one may cost minutes or the whole stack.
import fc from "fast-check";
import { expect, test } from "vitest";
import { Properties } from "../../src/manifest/properties.ts";
import { readYaml } from "../../src/manifest/read-yaml.ts";
import { toPlain } from "../../src/manifest/tree.ts";
import { AntPattern } from "../../src/model/ant-pattern.ts";
import { holds } from "../support/seeded.ts";

test("an alias stands for the latest anchor of its name before it", () => {
  const tree = readYaml("a: &x [1]\nb: *x\nc: &x 2\nd: *x\n", "ws.yaml");
  expect(toPlain(tree)).toEqual({ a: ["1"], b: ["1"], c: "2", d: "2" });
  expect(() => readYaml("a: *x\nb: &x 1\n", "ws.yaml")).toThrow("reads *x as an alias");
});

test("aliases that double 40 times are refused", () => {
  const lines = Array.from({ length: 40 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`);
  expect(() => readYaml(["a0: &a0 x", ...lines].join("\n"), "ws.yaml")).toThrow("too large");
});

test("nesting that overflows the parser's stack is the file's fault", () => {
  expect(() => readYaml(`{"a${'":'.repeat(12_000)}":1}`, "ws.yaml")).toThrow("too large");
});

test("defaults may be nested 100 deep, and no deeper", () => {
  const nested = (depth: number): unknown => {
    const tree = readYaml(`${"${a:-".repeat(depth)}x${"}".repeat(depth)}`, "ws.yaml");
    return toPlain(new Properties({ layers: [], variable: () => undefined }).fill(tree));
  };
  expect(nested(100)).toBe("x");
  for (const depth of [101, 10_000]) expect(() => nested(depth)).toThrow("nested too deeply");
});

test("a pattern with many stars matches what backtracking would, without doing it", async () => {
  expect(new AntPattern(`${"*a".repeat(20)}*b`).matches("a".repeat(200))).toBe(false);
  const textOf = (...units: string[]): fc.Arbitrary<string> =>
    fc.string({ unit: fc.constantFrom(...units), minLength: 1, maxLength: 8 });
  const agrees = fc.property(textOf("a", "1", "*", "?"), textOf("a", "1"), (pattern, name) => {
    const plain = new RegExp(`^${pattern.replaceAll("?", ".").replaceAll("*", ".*")}$`);
    expect(new AntPattern(pattern).matches(name)).toBe(plain.test(name));
  });
  await holds(agrees, 2000);
});
