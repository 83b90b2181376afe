/** `add` and `remove`. They change the manifest alone; the next fetch follows it. */
import { readFileSync, statSync } from "node:fs";
import { withEntry, withoutEntry } from "../../manifest/edit.ts";
import { MANIFEST } from "../../manifest/file-names.ts";
import { dependencyTools, namesDependency } from "../../model/native.ts";
import { declaredDependencies, type Project } from "../../model/project.ts";
import { WsError } from "../../platform/error.ts";
import { writeAtomically } from "../../platform/fs/files.ts";
import { realPath } from "../../platform/fs/paths.ts";
import { decodeText, encodeLike } from "../../platform/text/encoding.ts";
import { suggest } from "../../platform/text/wording.ts";
import type { Session } from "../../session/session.ts";
import { carryOut, type Reported } from "../../session/task-plan.ts";
import { loadProjects, projectIn } from "../../workspace/load.ts";
import {
  type Addition,
  entryFor,
  type ManifestEntry,
  normalPath,
} from "../../workspace/new-dependency.ts";
import { destinationIn } from "../../workspace/project-paths.ts";
import { requireRoot } from "../../workspace/root.ts";

export interface EditReport {
  readonly path: string;
  readonly block: ManifestEntry["block"] | "projectDependencies";
}

/** The entries that `add` writes, by block. */
function entriesOf(project: Project): [ManifestEntry["block"], string][] {
  const libraries = project.projectDependencies.filter(({ subproject }) =>
    project.thirdPartyDependencies.some(({ dir }) => dir === subproject),
  );
  const blocks = [
    ["sourceDependencies", project.sourceDependencies],
    ["packedDependencies", project.packedDependencies],
    ["thirdPartyDependencies", libraries],
  ] as const;
  return blocks.flatMap(([block, entries]) =>
    entries.map((it): [typeof block, string] => [block, normalPath(it.declaration.path)]),
  );
}

function declaredPaths(project: Project): string[] {
  return entriesOf(project).map(([, path]) => path);
}

/** Without the entry, the manifest could no longer be read. */
function requireUnused(project: Project, path: string): void {
  const described = project.sourceDependencies.flatMap(({ supplied }) => supplied ?? []);
  for (const user of [...described, ...project.thirdPartyDependencies]) {
    const use = declaredDependencies(user).find((it) => normalPath(it.declaration.path) === path);
    if (!use) continue;
    throw new WsError("usage.arguments", `${user.id.name} uses ${path}`, {
      position: use.declaration.position,
      hint: "remove it from `uses` first",
    });
  }
}

function warnIfStillNamed(session: Session, project: Project, path: string): void {
  for (const { name, parts } of project.native?.components ?? []) {
    const uses = parts.flatMap(({ settings: { api = [], implementation = [], generate = [] } }) => [
      ...api,
      ...implementation,
      ...dependencyTools(generate),
    ]);
    if (!uses.some((it) => namesDependency(it.name, path))) continue;
    const hint = "take it out of that component too";
    session.emit({ type: "warning", message: `${name} still names ${path}`, hint });
  }
}

async function edit<Report extends object>(
  session: Session,
  project: Project,
  report: Report,
  change: (text: string) => string,
): Promise<Reported<Report>> {
  if (project.supplied) {
    throw new WsError("usage.project", `${project.id.name} has no ${MANIFEST} of its own`, {
      hint: `run this in ${project.supplied.declarerDir}, and name the dependency under \`uses\``,
    });
  }
  if (project.manifest.endsWith(".gradle")) {
    throw new WsError("usage.script", `ws does not edit ${project.manifest}`, {
      hint: "edit it yourself, or run `ws migrate` first",
    });
  }
  const file = realPath(project.manifest);
  const bytes = readFileSync(file);
  const changed = await encodeLike(bytes, change(await decodeText(bytes, file, session.emit)));
  return carryOut(session, {
    report,
    execute: () => writeAtomically(file, changed, statSync(file).mode),
  });
}

export async function add(
  session: Session,
  addition: Addition,
  name?: string,
): Promise<Reported<EditReport & { readonly hasComponents: boolean }>> {
  const workspace = await loadProjects(session, requireRoot(session));
  const project = projectIn(workspace, session, name);
  const { block, path, value } = entryFor(addition, project, session.settings.startDir);
  if (declaredPaths(project).includes(path)) {
    throw new WsError("usage.arguments", `${path} is declared already`, {
      hint: `edit it in ${MANIFEST}, or give another path: ws add ${addition.what} PATH`,
    });
  }
  destinationIn(project, workspace.root.dir, path, undefined);
  const hasComponents = (project.native?.components.length ?? 0) > 0;
  const report = await edit(session, project, { path, block, hasComponents }, (text) =>
    withEntry(text, block, path, value),
  );
  if (block === "packedDependencies" && project.repositories.length === 0) {
    session.emit({
      type: "warning",
      message: `${MANIFEST} lists no repository to fetch ${addition.what} from`,
      hint: "add one under `repositories`, as in `- ivy: ../repo`",
    });
  }
  return report;
}

export async function remove(
  session: Session,
  written: string,
  name?: string,
): Promise<Reported<EditReport>> {
  const project = projectIn(await loadProjects(session, requireRoot(session)), session, name);
  const path = normalPath(written);
  const isProject = project.projectDependencies.some(
    (it) => normalPath(it.declaration.path) === path,
  );
  const [block = isProject ? "projectDependencies" : "packedDependencies"] =
    entriesOf(project).find(([, it]) => it === path) ?? [];
  requireUnused(project, path);
  const report = await edit<EditReport>(session, project, { path, block }, (text) => {
    const rest = withoutEntry(text, block, (key) => normalPath(key) === path);
    if (rest !== undefined) return rest;
    const others = declaredPaths(project).filter((it) => it !== path);
    const hint = suggest(path, others);
    throw new WsError("usage.arguments", `${MANIFEST} declares nothing at ${path}`, { hint });
  });
  warnIfStillNamed(session, project, path);
  return report;
}
