import fc from "fast-check";
import { expect, test } from "vitest";
import { formatCoordinate } from "../../src/model/coordinate.ts";
import { type CleanupCandidate, planCleanup } from "../../src/publishing/cleanup-plan.ts";
import { holds } from "../support/seeded.ts";

const DAY = 86_400_000;
const name = fc.constantFrom("a", "b", "c");
const exact = fc.constantFrom("1.0", "1.1", "1.2", "2.0", "2.1");
const request = fc.record({
  group: fc.constant("org"),
  name,
  version: fc.oneof(exact, fc.constantFrom("1.+", "2.+", "latest.release")),
});
const version = fc.record({
  id: fc.record({ group: fc.constant("org"), name, version: exact }),
  status: fc.constantFrom("release", "integration"),
  published: fc.option(fc.integer({ min: 0, max: 60 * DAY }), { nil: undefined }),
  needs: fc.array(request, { maxLength: 2 }),
});
const rule = fc.record(
  {
    modules: fc.constantFrom(["*"], ["org:a"], ["org:b", "*:c"]),
    matching: fc.constantFrom(["1.*"], ["*.0"]),
    olderThan: fc.integer({ min: 0, max: 40 * DAY }),
    keepNewest: fc.integer({ min: 1, max: 2 }),
    keepOnePer: fc.constantFrom("week", "month"),
    never: fc.array(exact, { maxLength: 1 }),
  },
  { requiredKeys: ["modules"] },
);

/** What a request comes to, worked out without the product's selectors. */
function answer(
  { name, version: asked }: CleanupCandidate["id"],
  among: CleanupCandidate[],
): string | undefined {
  const fits = ({ id, status }: CleanupCandidate) =>
    asked === "latest.release"
      ? status === "release"
      : id.version.startsWith(asked.replace("+", ""));
  return among
    .filter((it) => it.id.name === name && fits(it))
    .map(({ id }) => id.version)
    .sort()
    .at(-1);
}

test("after any clean-up each module is still there, and every request of a kept one gets what it got", async () => {
  let deleted = 0;
  const versions = fc.uniqueArray(version, {
    selector: ({ id }) => formatCoordinate(id),
    minLength: 5,
    maxLength: 15,
    size: "max",
  });
  await holds(
    fc.property(
      fc.array(rule, { minLength: 1, maxLength: 2 }),
      versions,
      fc.array(version, { maxLength: 2 }),
      (rules, all, outsiders) => {
        const going = planCleanup(rules, all, outsiders, 60 * DAY)
          .filter(({ goes }) => goes)
          .map((it) => it.version);
        const left = all.filter((it) => !going.includes(it));
        deleted += going.length;
        expect(new Set(left.map(({ id }) => id.name))).toEqual(
          new Set(all.map(({ id }) => id.name)),
        );
        for (const need of [...left, ...outsiders].flatMap((it) => it.needs))
          expect(answer(need, left)).toBe(answer(need, all));
      },
    ),
    500,
  );
  expect(deleted).toBeGreaterThan(100);
});

test("one per week keeps each week's newest, and users go before what they use", () => {
  const at = (
    name: string,
    version: string,
    day: string,
    needs: CleanupCandidate["needs"] = [],
  ): CleanupCandidate => ({
    id: { group: "org", name, version },
    status: "release",
    published: Date.parse(`2024-01-${day}`),
    needs,
  });
  // The 7th is a Sunday.
  const lib = [
    at("lib", "1", "06"),
    at("lib", "2", "07"),
    at("lib", "3", "08"),
    at("lib", "4", "09"),
  ];
  const app = [at("app", "1", "01", [lib[0].id]), at("app", "2", "02")];
  const going = planCleanup([{ modules: ["*"], keepOnePer: "week" }], [...lib, ...app], [], 0)
    .filter(({ goes }) => goes)
    .map((it) => formatCoordinate(it.version.id));
  expect(going.toSorted()).toEqual(["org:app:1", "org:lib:1", "org:lib:3"]);
  expect(going.indexOf("org:app:1")).toBeLessThan(going.indexOf("org:lib:1"));
});
