import { posix } from "node:path";
import { formatCoordinate, moduleKey } from "../../model/coordinate.ts";
import type { Descriptor } from "../../model/descriptor.ts";
import type { Project } from "../../model/project.ts";
import { groupBy } from "../../platform/collections.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import { abridge } from "../../platform/text/wording.ts";
import type { Edge, Resolution } from "../../resolution/graph.ts";
import { edgesOf } from "../../resolution/selections.ts";
import type { ProjectGraphs } from "../../tasks/inspect/dependencies.ts";
import type { InsightReport } from "../../tasks/inspect/dependency-insight.ts";
import type { Outdated } from "../../tasks/inspect/outdated.ts";
import type { Paint } from "./paint.ts";
import { headedTable, indent, table } from "./table.ts";
import { wrap } from "./wrap.ts";

type Projects = ReadonlyMap<string | undefined, Project>;

function describe(edge: Edge, top: Descriptor, projects: Projects, paint: Paint): string {
  const { dependency, selected, reason, from } = edge;
  const { requested, declaration } = dependency;
  let text = formatCoordinate(requested);
  if (!selected) text += paint("red", " FAILED");
  else if (formatCoordinate(selected.id) !== text) {
    const same = moduleKey(selected.id) === moduleKey(requested);
    text += ` -> ${same ? selected.id.version : formatCoordinate(selected.id)}`;
    if (reason !== "declared") text += ` (${reason})`;
  }
  if (projects.get(selected?.project)?.thirdParty) text += " (third party)";
  else if (selected?.project) text += dependency.project ? " (source)" : " (local)";
  if (!declaration) return text;
  const dir = from.module.project ?? "";
  const project = portableRelative(
    top.project ?? "",
    projects.get(dir)?.supplied?.declarerDir ?? dir,
  );
  const path = declaration.path.startsWith("/")
    ? declaration.path
    : posix.join(project, declaration.path);
  return `${text} ${paint("dim", `at ${path}`)}`;
}

/** Each module's dependencies are shown once; `(*)` marks where they are left out. */
function branchLines(resolution: Resolution, projects: Projects, paint: Paint): string[] {
  const edgesFrom = groupBy(edgesOf(resolution), (edge) => edge.from.module);
  const shown = new Set<Descriptor>([resolution.root.module]);
  const lines: string[] = [];
  const draw = (module: Descriptor, margin: string): void => {
    const edges = edgesFrom.get(module) ?? [];
    const children = [
      ...groupBy(edges, (edge) => describe(edge, resolution.root.module, projects, paint)),
    ];
    for (const [index, [text, [{ selected }]]] of children.entries()) {
      const isLast = index === children.length - 1;
      const repeated = selected && shown.has(selected) && edgesFrom.has(selected);
      lines.push(`${margin}${isLast ? "└── " : "├── "}${text}${repeated ? " (*)" : ""}`);
      if (!selected || shown.has(selected)) continue;
      shown.add(selected);
      draw(selected, margin + (isLast ? "    " : "│   "));
    }
  };
  draw(resolution.root.module, "");
  return lines;
}

export function treeLines(
  { workspace, project, resolutions }: ProjectGraphs,
  paint: Paint,
): string[] {
  const projects = new Map(workspace.projects.map((it) => [it.dir, it]));
  const drawn = resolutions.map((it) => ({
    name: it.configuration,
    tree: branchLines(it, projects, paint),
  }));
  const empty = drawn.filter(({ tree }) => tree.length === 0).map(({ name }) => name);
  const lines = drawn.flatMap(({ name, tree }) =>
    tree.length > 0 ? ["", paint("bold", name), ...tree] : [],
  );
  const none = wrap(`No dependencies: ${empty.join(", ")}`, paint.columns, "  ");
  const repeats = lines.some((line) => line.endsWith(" (*)"));
  return [
    formatCoordinate(project.id),
    ...lines,
    ...(empty.length > 0 ? ["", ...none] : []),
    ...(repeats ? ["", paint("dim", "(*) its dependencies are shown above")] : []),
  ];
}

export function insightLines({ modules }: InsightReport, paint: Paint): string[] {
  return modules.flatMap(({ id, uses }) => {
    const rows = uses.flatMap(({ requested, reason, path, configurations }) => [
      [reason === "declared" ? requested : `${requested} (${reason})`, path],
      ["", paint("dim", `in ${abridge(configurations, 3).join(", ")}`)],
    ]);
    return [paint("bold", id), ...indent(table(rows))];
  });
}

export function outdatedLines(modules: readonly Outdated[], paint: Paint): string[] {
  if (modules.length === 0) return ["No packed dependencies"];
  const rows = modules.map(({ module, declared, requested, locked, matching, newest }) => [
    declared ? module : paint("dim", `${module} (transitive)`),
    requested,
    locked,
    matching === locked ? matching : paint("green", matching),
    newest === locked ? newest : paint("yellow", newest),
  ]);
  return headedTable(["MODULE", "REQUESTED", "LOCKED", "MATCHING", "NEWEST"], rows, paint);
}
