// Graphs for the resolver in one line a module: "a:1": "b:1 c:[1,2)". No I/O is involved.
import { formatCoordinate } from "../../src/model/coordinate.ts";
import { plainConfiguration } from "../../src/model/descriptor.ts";
import { WsError } from "../../src/platform/error.ts";
import { Catalog } from "../../src/resolution/catalog.ts";
import { resolveConfiguration } from "../../src/resolution/resolve.ts";
import { selectionsOf } from "../../src/resolution/selections.ts";

function coordinate(text) {
  const [name, version] = text.split(":");
  return { group: "g", name, version };
}

/** `b:1` may be followed by `-x` to exclude x, and by `!` to take it without its dependencies. */
function dependency(word) {
  const [request, ...excluded] = word.replace(/!$/, "").split("-");
  return {
    requested: coordinate(request),
    mappings: [{ from: "default", to: "default" }],
    transitive: !word.endsWith("!"),
    changing: false,
    exclusions: excluded.map((name) => ({ group: "*", name, configurations: ["*"] })),
    artifacts: [],
  };
}

function descriptor(id, dependencies) {
  return {
    id: coordinate(id),
    status: "release",
    configurations: [plainConfiguration("default")],
    artifacts: [],
    dependencies: dependencies.split(" ").filter(Boolean).map(dependency),
    exclusions: [],
  };
}

export async function resolveGraph(wants, graph, { force = [], strict = false, locked = {} } = {}) {
  const asked = [];
  const source = {
    async find(id) {
      const key = `${id.name}:${id.version}`;
      asked.push(key);
      if (key in graph) return descriptor(key, graph[key]);
      return new WsError("resolve.notFound", `${formatCoordinate(id)} was not found`);
    },
    versions: async ({ name }) =>
      Object.keys(graph).flatMap((id) => (id.startsWith(`${name}:`) ? id.split(":")[1] : [])),
    unmatched: async (id) => new WsError("resolve.notFound", `nothing matches ${id.version}`),
  };
  const resolution = await resolveConfiguration({
    module: descriptor("root:0", wants),
    configuration: "default",
    rules: { failOnVersionConflict: strict, force: force.map(coordinate), substitutions: [] },
    catalog: new Catalog(source, new Map(Object.entries(locked))),
    maxDepth: 1000,
  });
  const ids = selectionsOf(resolution).map(
    ({ module }) => `${module.id.name}:${module.id.version}`,
  );
  return { ...resolution, selected: ids.sort().join(" "), asked };
}
