import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { expect } from "vitest";
import { parseGroovy } from "../../src/gradle/groovy/parser.ts";
import { WsError } from "../../src/platform/error.ts";
import { mutationsOf } from "../support/mutations.ts";
import { test } from "../support/script-fixtures.ts";
import { holds } from "../support/seeded.ts";

const folder = new URL("twins/", import.meta.url);
const samples = readdirSync(folder).filter((file) => file.endsWith(".gradle"));
const damaged = fc.oneof(
  ...samples.map((file) => mutationsOf(readFileSync(new URL(file, folder), "utf8"))),
);
const pieces = [
  ..."{}()[]'\"/\\$.,:;?=<>-+*!@\n ",
  ..."${ $/ ''' /* -> ?: .. a B 1".split(" "),
  ..."def if else for in switch case try catch new as class return"
    .split(" ")
    .map((it) => `${it} `),
];
const soup = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 25 });

function expectPlaced(error: unknown): void {
  if (!(error instanceof WsError)) throw error;
  expect(error.position?.line, error.message).toBeGreaterThan(0);
}

function parse(text: string): void {
  try {
    expect(parseGroovy(text, "build.gradle")).toBeInstanceOf(Array);
  } catch (error) {
    expectPlaced(error);
  }
}

test("any text gives a tree or a placed error", () =>
  holds(fc.property(fc.oneof(damaged, soup, soup), parse), 3000));

test("a damaged script gives a project or a placed error", ({ scripts }) =>
  holds(
    fc.asyncProperty(damaged, (text) =>
      scripts.read(text).then(({ id }) => void expect(id.name).toBeTruthy(), expectPlaced),
    ),
    300,
  ));

test.for(["(", "[", "a {", '"${', "-", "a.", "a b ", "1+", "a?b:", "if (a) ", "A<", "/* */"])(
  "%s many times over uses up no stack",
  (piece) => parse(piece.repeat(10_000)),
);

test("an error does not show a password on its line", async ({ scripts }) => {
  const error = await scripts.read("credentials { password 'hunter2' ) }").catch((it) => it);
  expect(error.position.excerpt).toContain("password '*******'");
});
