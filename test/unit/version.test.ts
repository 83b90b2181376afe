import fc from "fast-check";
import { expect, test } from "vitest";
import { baseOf, compareVersions, newestFirst, parseSelector } from "../../src/model/version.ts";
import { holds } from "../support/seeded.ts";

const piece = fc.constantFrom(
  "0",
  "1",
  "2",
  "10",
  "01",
  "a",
  "B",
  "rc",
  "dev",
  "final",
  "SNAPSHOT",
);
const version = fc
  .array(fc.tuple(piece, fc.constantFrom(".", "-", "_", "")), { minLength: 1, maxLength: 4 })
  .map((parts) => parts.flat().slice(0, -1).join(""));

test("versions are ordered as Gradle orders them", () => {
  const ascending = [
    ...["1.0-dev", "1.0-ALPHA", "1.0-alpha", "1.0-beta2", "1.0-beta10", "1.0-rc1", "1.0-release"],
    ...["1.0-final", "1.0", "1.0.0", "1.0.1", "1.2", "1.10", "2012a2", "2012a10", "2012.1"],
    "99999999999999999999998",
    "99999999999999999999999",
  ];
  expect(newestFirst(ascending)).toEqual(ascending.toReversed());
});

test("a version's base ends where its qualifier begins", () => {
  const versions = ["1.2.3", "1.2-3", "1.2_rc", "1.2b", "1.2.RELEASE", "1.2.RC1", "trunk"];
  expect(versions.map(baseOf).join(" ")).toBe("1.2.3 1.2 1.2 1.2 1.2.RELEASE 1.2.RC trunk");
});

test("the order is antisymmetric and transitive", () =>
  holds(
    fc.property(version, version, version, (a, b, c) => {
      expect(compareVersions(a, b) + compareVersions(b, a)).toBe(0);
      if (compareVersions(a, b) <= 0 && compareVersions(b, c) <= 0) {
        expect(compareVersions(a, c)).toBeLessThanOrEqual(0);
      }
    }),
    2000,
  ));

test("sorting does not depend on the order of the input", () =>
  holds(
    fc.property(fc.array(version), (versions) => {
      expect(newestFirst(versions.toReversed())).toEqual(newestFirst(versions));
    }),
  ));

test.for([
  ["1.5", "1.5"],
  ["1.+", "1.0 1.5 1.10"],
  ["1+", "1.0 1.5 1.10 10.0"],
  ["+", "0.9 1.0 1.5 1.10 2.0 10.0"],
  ["[1.0,2.0]", "1.0 1.5 1.10 2.0"],
  ["[1.0,2.0[", "1.0 1.5 1.10"],
  ["[1.0, 2.0)", "1.0 1.5 1.10"],
  ["]1.0,2.0]", "1.5 1.10 2.0"],
  ["(1.0,2.0)", "1.5 1.10"],
  ["[2.0,)", "2.0 10.0"],
  ["(,1.0]", "0.9 1.0"],
  ["[1.5]", "1.5"],
])("%s selects %s", ([selector, selected]) => {
  const versions = ["0.9", "1.0", "1.5", "1.10", "2.0", "10.0"];
  expect(versions.filter(parseSelector(selector).accepts).join(" ")).toBe(selected);
});
