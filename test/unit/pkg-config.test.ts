import fc from "fast-check";
import { expect } from "vitest";
import { readPkgConfig, requiredNames } from "../../src/formats/pkg-config.ts";
import { splitWords } from "../../src/platform/process/quoting.ts";
import { test } from "../support/fixtures.ts";
import { holds } from "../support/seeded.ts";

test("a file gives the flags that pkg-config itself gives", async ({ workspace, tools }) => {
  const piece = fc.constantFrom(
    "a",
    "${one}",
    "${two}",
    "${none}",
    "\\ ",
    '"b c"',
    "\\#",
    "'d'",
    "=",
  );
  const value = fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join(""));
  const gap = fc.constantFrom(" ", "\t", " \\\n  ");
  const ending = fc.constantFrom("\n", "\r\n", " # note\n");
  const flags = fc.array(fc.tuple(value, gap), { maxLength: 4 });
  await holds(
    fc.asyncProperty(flags, ending, fc.constantFrom("Cflags", "CFlags"), async (all, end, key) => {
      const line = all.map(([text, space], index) => `-DN${index}=${text}${space}`).join("");
      const head = ["one=1", "two = ${one}/2", "Name: it", "Description: it", "Version: 1"];
      const text = [...head, `${key}: ${line}-DLAST`, ""].join(end);
      await workspace.write("it.pc", text);
      const { stdout } = await tools.run("pkg-config", ["--cflags", workspace.path("it.pc")]);
      const read = readPkgConfig(text, new Map()).fields.get("cflags") ?? "";
      expect(splitWords(read)).toEqual(splitWords(stdout));
    }),
    60,
    10,
  );
});

test("required packages are named without their versions", () => {
  expect(requiredNames("zlib >= 1.2,libpng16 gtk+-3.0=3 a != 2")).toEqual([
    "zlib",
    "libpng16",
    "gtk+-3.0",
    "a",
  ]);
});
