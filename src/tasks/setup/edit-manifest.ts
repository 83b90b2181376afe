/** `add` and `remove`. They change the manifest alone; the next fetch follows it. */
import { readFileSync, statSync } from "node:fs";
import { withEntry, withoutEntry } from "../../manifest/edit.ts";
import { MANIFEST } from "../../manifest/file-names.ts";
import type { Project } from "../../model/project.ts";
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

function declaredPaths({ packedDependencies, sourceDependencies }: Project): string[] {
  return [...packedDependencies, ...sourceDependencies].map((it) =>
    normalPath(it.declaration.path),
  );
}

async function edit<Report extends object>(
  session: Session,
  project: Project,
  report: Report,
  change: (text: string) => string,
): Promise<Reported<Report>> {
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
  const blocks = ["sourceDependencies", "packedDependencies", "projectDependencies"] as const;
  const block =
    blocks.find((name) => project[name].some((it) => normalPath(it.declaration.path) === path)) ??
    "packedDependencies";
  return edit(session, project, { path, block }, (text) => {
    const rest = withoutEntry(text, block, (key) => normalPath(key) === path);
    if (rest !== undefined) return rest;
    const others = declaredPaths(project).filter((it) => it !== path);
    const hint = suggest(path, others);
    throw new WsError("usage.arguments", `${MANIFEST} declares nothing at ${path}`, { hint });
  });
}
