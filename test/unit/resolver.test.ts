import fc from "fast-check";
import { expect, test } from "vitest";
import { resolveGraph } from "../support/graph-notation.ts";
import { holds } from "../support/seeded.ts";

const leaves = (...ids) => Object.fromEntries(ids.map((id) => [id, ""]));

test.for([
  ["a diamond", "a:1 b:1", { "a:1": "c:1", "b:1": "c:1", "c:1": "" }, "a:1 b:1 c:1"],
  ["a circle", "a:1", { "a:1": "b:1", "b:1": "a:1" }, "a:1 b:1"],
  ["a circle through the root", "a:1", { "a:1": "root:7" }, "a:1"],
  ["the newest wins", "a:1 c:2", { "a:1": "c:10", ...leaves("c:2", "c:10") }, "a:1 c:10"],
  [
    "what only the loser needs is dropped",
    "a:1 b:1",
    { "a:1": "x:1", "b:1": "a:2", ...leaves("a:2", "x:1") },
    "a:2 b:1",
  ],
  ["a loser need not exist", "a:1 b:1", { "b:1": "a:2", "a:2": "" }, "a:2 b:1"],
  [
    "a version that evicts its own sponsor",
    "a:1",
    { "a:1": "b:1", "b:1": "a:2", "a:2": "" },
    "a:2",
  ],
  ["a range takes the newest", "a:[1,3)", leaves("a:1", "a:2", "a:3"), "a:2"],
  ["a range yields to a version inside it", "a:[1,3] a:2", leaves("a:2", "a:3"), "a:2"],
  ["ranges intersect", "a:[1,3] a:[0,2]", leaves("a:1", "a:2", "a:3"), "a:2"],
  ["an exclusion reaches down", "a:1-c", { "a:1": "b:1", "b:1": "c:1", "c:1": "" }, "a:1 b:1"],
  [
    "one open way lets a module in",
    "a:1-c b:1",
    { "a:1": "c:1", "b:1": "x:1", "x:1": "a:1", "c:1": "" },
    "a:1 b:1 c:1 x:1",
  ],
  ["not transitive", "a:1!", { "a:1": "b:1" }, "a:1"],
])("%s", async ([, wants, graph, selected]) => {
  expect(await resolveGraph(wants, graph)).toMatchObject({ selected, errors: [] });
});

test("a conflict names both ways, and force settles it", async () => {
  const graph = { "a:1": "c:1", "b:1": "c:2", ...leaves("c:1", "c:2") };
  const { errors } = await resolveGraph("a:1 b:1", graph, { strict: true });
  expect(errors.map((error) => error.details.map((cells) => cells.slice(0, 2)))).toEqual([
    [
      ["1", "root > g:a:1"],
      ["2", "root > g:b:1"],
    ],
  ]);
  const forced = await resolveGraph("a:1 b:1", graph, { strict: true, force: ["c:1"] });
  expect(forced).toMatchObject({ selected: "a:1 b:1 c:1", errors: [] });
});

test("a locked version holds for as long as it fits the request", async () => {
  const graph = leaves("a:1", "a:2", "a:3");
  const locked = { "g:a:[1,3]": "1" };
  expect((await resolveGraph("a:[1,3]", graph, { locked })).selected).toBe("a:1");
  expect((await resolveGraph("a:[1,4]", graph, { locked })).selected).toBe("a:1");
  expect((await resolveGraph("a:[2,4]", graph, { locked })).selected).toBe("a:3");
});

const ids = ["a", "b", "c", "d", "e"].flatMap((name) => [1, 2, 3].map((it) => `${name}:${it}`));
const requests = fc.array(fc.constantFrom(...ids), { maxLength: 3 }).map((all) => all.join(" "));
const graphs = fc.record(Object.fromEntries(ids.map((id) => [id, requests])));

test("any graph ends in one version a module, closed, with nothing spare, asked for once", () =>
  holds(
    fc.asyncProperty(requests, graphs, async (wants, graph) => {
      const { selected, asked, errors } = await resolveGraph(wants, graph);
      const chosen = selected.split(" ").filter(Boolean);
      const versions = new Map(chosen.map((id) => id.split(":")));
      const wanted = [wants, ...chosen.map((id) => graph[id])].join(" ").split(" ").filter(Boolean);
      expect(errors).toEqual([]);
      expect(versions.size).toBe(chosen.length);
      expect(new Set(wanted.map((id) => id[0]))).toEqual(new Set(versions.keys()));
      for (const id of wanted) expect(+versions.get(id[0])).toBeGreaterThanOrEqual(+id[2]);
      expect(new Set(asked).size).toBe(asked.length);
    }),
    500,
  ));

test("a strict graph fails exactly when two versions of a module can be reached", () =>
  holds(
    fc.asyncProperty(requests, graphs, async (wants, graph) => {
      const reached = new Set(wants.split(" ").filter(Boolean));
      for (const id of reached)
        for (const next of graph[id].split(" ")) if (next) reached.add(next);
      const clash = new Set([...reached].map((id) => id[0])).size < reached.size;
      expect((await resolveGraph(wants, graph, { strict: true })).errors.length > 0).toBe(clash);
    }),
    500,
  ));
