/** Completes a project's manifest, once no script can change it any more. */
import { basename } from "node:path";
import { UNSPECIFIED } from "../model/project.ts";
import { portableRelative } from "../platform/fs/paths.ts";
import type { ConfigurationHost } from "./dsl/configurations.ts";
import { writeDependencies } from "./dsl/dependency-handler.ts";
import { type Draft, plainText } from "./dsl/draft.ts";
import { usualGroupOf } from "./dsl/project.ts";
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
  // A package makes its configuration, if nothing else has.
  for (const [name, { content }] of draft.find("packageArtifacts")?.fields ?? [])
    configurations.container.create(plainText((content as Draft).get("configuration") ?? name), at);
  const isMeant = ({ name, isVisible }: ConfigurationHost): boolean =>
    isVisible && !/^(private|everything$|buildScript$)/.test(name);
  configurations.extend("everything", configurations.all.filter(isMeant), at);
}

/** Whoever passes -Pversion expects that version, which a script that sets its own ignores. */
export function warnOfIgnoredFlags(
  project: GradleProject,
  flags: ReadonlyMap<string, string>,
): void {
  const { draft } = project;
  for (const key of ["group", "version"]) {
    const [flag, stated] = [flags.get(key), draft.get(key)];
    if (flag === undefined || stated === null || plainText(stated).includes(flag)) continue;
    project.warn({
      message: `-P${key}=${flag} has no effect, since the script sets the ${key} itself`,
      position: draft.fields.get(key)?.at,
      hint: `as in Gradle, write: if (${key} == '${key === "version" ? UNSPECIFIED : ""}') ${key} = ...`,
    });
  }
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
  const roots = root.draft.find("dependenciesSettings");
  const settings = (): Draft => draft.child("dependenciesSettings", at);
  const hasRules = [...(roots?.fields.keys() ?? [])].some((key) => key !== CONFLICTS);
  if (hasRules || draft.fields.has("repositories")) settings().set("inherit", false, at);
  const isStated = draft.find("dependenciesSettings")?.fields.has(CONFLICTS);
  if (!isStated && (roots?.get(CONFLICTS) !== "false") !== failsByDefault)
    settings().set(CONFLICTS, failsByDefault, at);
  if (draft.get("group") !== null) return;
  project.unsupported.push({
    step: "descriptor",
    severity: "warning",
    message: `${project.name} states no group, so it has Gradle's default, "${usualGroupOf(project)}"`,
    position: at,
    hint: "set group in its script, or in the root's allprojects { }",
  });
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
    const checkouts = draft.find("sourceDependencies")?.fields.values() ?? [];
    if (!parts.tasks.readsCheckouts)
      for (const { content, at } of checkouts) (content as Draft).set("ignoreManifest", true, at);
    if (project === root) continue;
    applyRootsSettings(project, root, failsByDefault);
    if (descriptor.membership === "included" || descriptor.membership === "parent")
      root.draft.add("subprojects", [portableRelative(root.dir, dir)], descriptor.at);
  }
  return counting;
}
