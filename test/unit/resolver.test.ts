import fc from "fast-check";
import { expect, test } from "vitest";
import { describeIvy, readIvyDescriptor } from "../../src/formats/ivy/read-descriptor.ts";
import { parseXml } from "../../src/formats/xml.ts";
import { Catalog } from "../../src/resolution/catalog.ts";
import { resolveConfiguration } from "../../src/resolution/resolve.ts";
import { selectionsOf } from "../../src/resolution/selections.ts";
import { resolveGraph } from "../support/graph-notation.ts";
import { holds } from "../support/seeded.ts";

const leaves = (...ids) => Object.fromEntries(ids.map((id) => [id, ""]));

test.for([
  ["a diamond", "a:1 b:1", { "a:1": "c:1", "b:1": "c:1", "c:1": "" }, "a:1 b:1 c:1"],
  ["a cycle", "a:1", { "a:1": "b:1", "b:1": "a:1" }, "a:1 b:1"],
  ["a cycle through the root", "a:1", { "a:1": "root:7" }, "a:1"],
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
  [
    "of two versions that evict each other's sponsor, the first dispute's",
    "a:1 b:1",
    { "a:1": "b:2", "b:1": "a:2", ...leaves("a:2", "b:2") },
    "a:1 b:2",
  ],
  [
    "a version that loses to its neighbour never has a say",
    "c:1 o:1",
    { "c:1": "a:[1,9]", "o:1": "a:1", "a:1": "", "a:9": "a:2", "a:2": "" },
    "a:1 c:1 o:1",
  ],
  [
    "the newer version stays if it evicts the module that asks for it",
    "b:1",
    { "b:1": "d:3", "d:3": "b:2 b:3", "b:2": "", "b:3": "c:2", "c:2": "b:2" },
    "b:3 c:2",
  ],
  [
    "a range gives way before its first choice can evict the module that asks for it",
    "f:1",
    {
      "f:1": "c:[1,9]",
      "c:3": "p:1 o:1",
      "c:2": "p:1",
      "p:1": "c:[1,2]",
      "o:1": "c:3 f:2",
      "f:2": "",
    },
    "c:2 f:1 p:1",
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

/** Each module, as `name:version[:status]`, is given by what follows its <info>. */
async function resolveIvy(wants, modules, rules = {}) {
  const read = (id, inside) => {
    const [name, version, status = "release"] = id.split(":");
    const info = `<info organisation="g" module="${name}" revision="${version}" status="${status}"/>`;
    return readIvyDescriptor(`<ivy-module version="2.0">${info}${inside}</ivy-module>`, id);
  };
  const all = Object.entries(modules).map(([id, inside]) => read(id, inside));
  const find = async ({ name, version }) =>
    all.find(({ id }) => id.name === name && id.version === version);
  const resolution = await resolveConfiguration({
    module: read("root:0", wants),
    configuration: "default",
    rules: { failOnVersionConflict: false, force: [], substitutions: [], ...rules },
    catalog: new Catalog({ find }),
    maxDepth: 10,
  });
  expect(resolution.errors).toEqual([]);
  const ids = selectionsOf(resolution).map(({ module: { id } }) => `${id.name}:${id.version}`);
  return ids.sort().join(" ");
}

const needs = (...dependencies) => `<dependencies>${dependencies.join("")}</dependencies>`;
const on = (name, rev, conf = "default", inside = "") =>
  `<dependency name="${name}" rev="${rev}" conf="${conf}">${inside}</dependency>`;

test.for([
  ["the higher base", "2.0-2:release", "2.0.1:integration", "2.0.1"],
  ["the higher base, finished or not", "1.0:release", "2.0-dev:integration", "2.0-dev"],
  ["no qualifier", "2.0-2:integration", "2.0:integration", "2.0"],
  ["a release", "2.0-rc1:release", "2.0-final:milestone", "2.0-rc1"],
  ["the newer release", "2.0-2:release", "2.0:release", "2.0-2"],
  ["the newer of two unfinished", "2.0-rc1:milestone", "2.0-beta:milestone", "2.0-rc1"],
])("a conflict goes to %s", async ([, one, other, winner]) => {
  const wants = needs(...[one, other].map((it) => on("a", it.split(":")[0])));
  expect(await resolveIvy(wants, leaves(`a:${one}`, `a:${other}`))).toBe(`a:${winner}`);
});

test("a way through a configuration that is not transitive opens no exclusion", async () => {
  const modules = {
    "a:1": `<configurations><conf name="default" transitive="false"/></configurations>${needs(on("b", 1))}`,
    "b:1": needs(on("c", 1)),
    "c:1": "",
  };
  const wants = needs(on("a", 1), on("b", 1, "default", '<exclude module="c"/>'));
  expect(await resolveIvy(wants, modules)).toBe("a:1 b:1");
});

test("`*,!x` has a say in the version where x is extended, but brings nothing", async () => {
  const confs =
    '<configurations><conf name="x"/><conf name="default" extends="x"/></configurations>';
  const negated = on("a", 2, "*,!x->default");
  const modules = leaves("a:1", "a:2");
  expect(await resolveIvy(confs + needs(negated), modules)).toBe("");
  expect(await resolveIvy(confs + needs(negated, on("a", 1)), modules)).toBe("a:2");
});

test("a module does not get its status from its parent", () => {
  const text = (rest) => `<ivy-module><info organisation="g" revision="1" ${rest}/></ivy-module>`;
  const descriptor = readIvyDescriptor(text('module="parent" status="release"'), "parent");
  const parent = { id: descriptor.id, descriptor, takes: () => true };
  expect(describeIvy(parseXml(text('module="a"'), "a"), [parent]).status).toBe("integration");
});

test("force does not apply to the result of a substitution", async () => {
  const id = (name, version) => ({ group: "g", name, version });
  const rules = { force: [id("b", "1")], substitutions: [{ from: id("a"), to: id("b", "2") }] };
  expect(await resolveIvy(needs(on("a", 1)), leaves("b:1", "b:2"), rules)).toBe("b:2");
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
