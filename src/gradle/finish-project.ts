/** Completes a project's manifest, once no script can change it any more. */
import { basename } from "node:path";
import { UNSPECIFIED } from "../model/project.ts";
import { portableRelative } from "../platform/paths.ts";
import { writeDependencies } from "./dsl/dependency-handler.ts";
import type { Draft } from "./dsl/draft.ts";
import { usualGroupOf } from "./dsl/project.ts";
import { VERSION_FILE } from "./dsl/publishing.ts";
import { writeResolutionRules } from "./dsl/resolution-rules.ts";
import type { GradleProject } from "./gradle-project.ts";
import { known } from "./groovy/values.ts";

const CONFLICTS = "defaultFailOnVersionConflict";

/** What Holy Gradle takes from properties. */
function applyProperties({ extras, draft, host, parts: { configurations } }: GradleProject): void {
  const { at } = draft;
  const cache = extras.get("unpackedDependenciesCache", at);
  if (cache && !draft.find("packedDependenciesSettings")?.get("unpackedDependenciesCacheDir"))
    host.set("unpackedDependenciesCache", cache, at);
  if (String(known(host.get("createEverythingConfiguration", at), at)) !== "true") return;
  const visible = configurations.all.filter(
    ({ name, isVisible }) => isVisible && !/^(private|everything$)/.test(name),
  );
  const packed = [...(draft.find("packageArtifacts")?.fields ?? [])].map(
    ([name, { content }]) => (content as Draft).get("configuration") ?? name,
  );
  const implied = packed.filter(
    (it) =>
      typeof it === "string" &&
      !configurations.find(it) &&
      !/^(private|everything$|buildScript$)/.test(it),
  );
  configurations.extend(
    "everything",
    [...visible.map(({ name }) => name), ...new Set(implied)],
    at,
  );
}

/** Runs what the scripts left for the end. It may still change any project. */
export function runDeferred(project: GradleProject): void {
  applyProperties(project);
  for (const { dependencies } of project.parts.configurations.all) dependencies.complete();
  // The list can grow while it is run.
  for (const action of project.atEnd) action();
}

/** What a subproject takes from the root: only what Holy Gradle itself reads there. */
function applyRootsSettings(
  project: GradleProject,
  root: GradleProject,
  failsByDefault: boolean,
): void {
  const { draft } = project;
  const { at } = draft;
  const defaults = root.draft.find("packedDependenciesDefault");
  for (const key of defaults?.fields.keys() ?? [])
    draft.child("packedDependenciesDefault", at).inherit(defaults as Draft, key);
  const settings = draft.child("dependenciesSettings", at).set("inherit", false, at);
  const inherited = root.draft.find("dependenciesSettings")?.get(CONFLICTS) !== "false";
  if (!settings.get(CONFLICTS) && inherited !== failsByDefault)
    settings.set(CONFLICTS, failsByDefault, at);
  // A ws.yaml would take the root's.
  if (!draft.get("group")) draft.set("group", usualGroupOf(project), at);
  if (!draft.get("version") && !draft.find("publishPackages")?.get(VERSION_FILE))
    draft.set("version", UNSPECIFIED, at);
}

/** Returns the projects that count, the root first. */
export function finishProjects(
  projects: readonly [GradleProject, ...GradleProject[]],
): GradleProject[] {
  const [root] = projects;
  const failsByDefault = root.draft.find("dependenciesSettings")?.get(CONFLICTS) !== "false";
  const scripted = projects.filter(({ files }) => files.isScripted);
  for (const project of scripted) {
    writeDependencies(project, project.parts.configurations);
    writeResolutionRules(project, project.parts.configurations);
  }
  // A folder that only holds other projects is one itself only if a script makes it so.
  const counting = projects.filter(
    (it) =>
      it.descriptor.membership !== "parent" ||
      it.files.hasScript ||
      it.draft.hasContent ||
      it.isDependedOn,
  );
  for (const project of counting) {
    const { draft, name, dir, descriptor, parts } = project;
    if (name !== basename(dir)) draft.set("name", name, descriptor.at);
    for (const { content, at } of parts.tasks.readsCheckouts
      ? []
      : (draft.find("sourceDependencies")?.fields.values() ?? []))
      (content as Draft).set("ignoreManifest", true, at);
    if (project === root) continue;
    applyRootsSettings(project, root, failsByDefault);
    if (descriptor.membership === "included" || descriptor.membership === "parent")
      root.draft.add("subprojects", [portableRelative(root.dir, dir)], descriptor.at);
  }
  return counting;
}
