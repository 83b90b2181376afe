// Each short cut gives what the long way gives.

import fc from "fast-check";
import { expect, test } from "vitest";
import { jsonPieces } from "../../src/cli/render/json.ts";
import { ModuleLists } from "../../src/cli/render/module-lists.ts";
import { readIvyDescriptor } from "../../src/formats/ivy/read-descriptor.ts";
import { artifactsIn, fileNameOf, hierarchyOf } from "../../src/model/descriptor.ts";
import { getOrCreate } from "../../src/platform/collections.ts";
import { distinctArtifacts } from "../../src/resolution/selections.ts";
import { moduleReport } from "../../src/tasks/inspect/dependencies.ts";
import { Findings } from "../../src/workspace/descriptors/descriptor-journal.ts";
import { formatLock, parseLock } from "../../src/workspace/lock/lock-file.ts";
import { randomSample } from "../differential/ivy-graphs.ts";
import { holds } from "../support/seeded.ts";

const textOf = (...units) =>
  fc.string({ unit: fc.constantFrom(...units), minLength: 1, maxLength: 5 });

test("an unedited ws.lock reads as it does through the YAML parser", () => {
  const name = textOf("a", "1", ":", ".", "+", "-", "[", '"', " ", "null", "#", "/");
  const mapOf = (value) =>
    fc.array(fc.tuple(name, value), { maxLength: 3 }).map((it) => new Map(it));
  const outcome = (text) => {
    try {
      return parseLock(text, "ws.lock");
    } catch (error) {
      return error.code;
    }
  };
  return holds(
    fc.property(mapOf(name), mapOf(mapOf(fc.constant("ab".repeat(32)))), (versions, modules) => {
      const text = formatLock({ versions, modules, sources: new Map() });
      expect(outcome(text)).toEqual(outcome(`${text}# edited\n`));
    }),
    1000,
  );
});

test("JSON in pieces is the same JSON", () =>
  holds(
    fc.property(fc.anything({ withDate: true, withSparseArray: true }), (value) => {
      const whole = JSON.stringify({ value });
      expect(JSON.parse([...jsonPieces({ value })].join(""))).toEqual(JSON.parse(whole));
    }),
    500,
  ));

test("a list of modules put together from pieces is the list that the library returns", () => {
  const text = fc.oneof(
    textOf("a", '"', "\\", "é", "\n", "\x7f", "😀", "\ud800"),
    fc.constantFrom("", "zip", "x".repeat(200_000), "y".repeat(600_000)),
  );
  const few = (item) => fc.array(item, { maxLength: 3 });
  const modules = ["a", 'é"', "c"].map((name) => ({ id: { group: "g", name, version: "1" } }));
  const selection = fc.record({
    module: fc.constantFrom(...modules),
    configurations: few(text),
    artifacts: few(
      fc.record({ name: text, ext: text, classifier: fc.option(text, { nil: undefined }) }),
    ),
    dependencies: few(fc.constantFrom(...modules.map(({ id }) => id))),
  });
  const printed = (lists) => {
    const configurations = Object.fromEntries(lists.map((modules, at) => [`c${at}`, { modules }]));
    return Buffer.concat([...jsonPieces({ configurations })].map((it) => Buffer.from(it)));
  };
  return holds(
    fc.property(few(few(selection)), (all) => {
      const lists = new ModuleLists();
      const quick = printed(all.map((each) => lists.encode(each)));
      return quick.equals(printed(all.map((each) => each.map(moduleReport))));
    }),
    100,
  );
});

test("artifacts are distinct by their file's name", () => {
  const maybe = (text) => fc.constantFrom(undefined, text);
  const artifact = fc.record({
    name: fc.constantFrom("a", "b", "a-x", "a.tar", "d/a"),
    ext: fc.constantFrom("gz", "gz", "tar.gz"),
    classifier: maybe("x"),
    into: maybe("d"),
  });
  return holds(
    fc.property(fc.array(artifact, { maxLength: 3 }), (all) => {
      expect(distinctArtifacts(all).map(fileNameOf)).toEqual([...new Set(all.map(fileNameOf))]);
    }),
    5000,
  );
});

test("a descriptor comes back from the cache as it was read", () => {
  const journals = new Map();
  const journal = (name) => {
    const lines = getOrCreate(journals, name, () => new Map());
    return {
      keep: (key, value) => lines.set(key, JSON.stringify(value)),
      recall: (key) => JSON.parse(lines.get(key)),
    };
  };
  const texts = Array.from({ length: 30 }, (_, index) => [...randomSample("cache", index).files])
    .flat()
    .filter(([path, text]) => path.endsWith(".xml") && !/<extends|-parent/.test(text));
  const descriptors = texts.map(([path, text]) => readIvyDescriptor(text, path));
  const writer = new Findings({ journal }, []);
  for (const [key, descriptor] of descriptors.entries())
    writer.keep(key, { descriptor, at: 0, texts: [], seen: [] });
  const reader = new Findings({ journal }, []);
  expect(descriptors.length).toBeGreaterThan(100);
  for (const [key, read] of descriptors.entries()) {
    const { descriptor } = reader.recall(key);
    expect({ ...descriptor }).toEqual(read);
    for (const { name } of read.configurations) {
      const hierarchy = hierarchyOf(read.configurations, name);
      expect(artifactsIn(descriptor, hierarchy)).toEqual(artifactsIn(read, hierarchy));
    }
  }
});
