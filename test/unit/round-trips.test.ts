// What ws writes is read back the same.

import fc from "fast-check";
import { expect, test } from "vitest";
import { formatJson } from "../../src/cli/render/json.ts";
import { readIvyDescriptor } from "../../src/formats/ivy/read-descriptor.ts";
import { formatLock, parseLock } from "../../src/workspace/lock/lock-file.ts";
import { randomSample } from "../differential/ivy-graphs.ts";
import { holds } from "../support/seeded.ts";

const textOf = (...units) =>
  fc.string({ unit: fc.constantFrom(...units), minLength: 1, maxLength: 5 });

test("ws.lock reads as it was written, whatever the names in it", () => {
  const name = textOf("a", "1", ":", ".", "+", "-", "[", '"', " ", "null", "#", "/");
  const mapOf = (value) =>
    fc.array(fc.tuple(name, value), { maxLength: 3 }).map((it) => new Map(it));
  const version = textOf("1", "a").map((it) => `1.${it}`);
  const sha256 = fc.constant("ab".repeat(32));
  const request = {
    version: textOf("1", "a", '"', "#").map((it) => `1.${it}`),
    from: fc.array(fc.stringMatching(/^[01e]{8}$/), { minLength: 1, maxLength: 2 }),
  };
  const library = fc.oneof(
    fc.record({ ...request, sha256 }),
    fc.record({ ...request, commit: textOf("0", "1", "e") }),
  );
  return holds(
    fc.property(
      mapOf(version),
      mapOf(mapOf(sha256)),
      mapOf(library),
      (versions, modules, thirdParty) => {
        const lock = { versions, modules, sources: new Map(), thirdParty };
        expect(parseLock(formatLock(lock), "ws.lock")).toEqual(lock);
      },
    ),
    1000,
  );
});

test("JSON with an item on each line is the same JSON", () =>
  holds(
    fc.property(fc.anything({ withDate: true, withSparseArray: true }), (value) => {
      const whole = JSON.stringify({ value });
      expect(JSON.parse(formatJson({ value }))).toEqual(JSON.parse(whole));
    }),
    500,
  ));

test("a descriptor survives the JSON in which the cache keeps it", () => {
  const texts = Array.from({ length: 30 }, (_, index) => [...randomSample("cache", index).files])
    .flat()
    .filter(([path, text]) => path.endsWith(".xml") && !/<extends|-parent/.test(text));
  const descriptors = texts.map(([path, text]) => readIvyDescriptor(text, path));
  expect(descriptors.length).toBeGreaterThan(100);
  expect(JSON.parse(JSON.stringify(descriptors))).toEqual(descriptors);
});
