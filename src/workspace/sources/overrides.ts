/** Source overrides: folders that stand in for published modules, and what they depend on. */

import { join } from "node:path";
import { MANIFEST } from "../../manifest/file-names.ts";
import { manifestIn } from "../../manifest/find-manifest.ts";
import { warnOfMisnamed } from "../../manifest/misnamed-files.ts";
import { formatCoordinate, moduleKey } from "../../model/coordinate.ts";
import type { Descriptor } from "../../model/descriptor.ts";
import type { Project, SourceOverride } from "../../model/project.ts";
import { lazy } from "../../platform/collections.ts";
import { throwAll, WsError } from "../../platform/error.ts";
import { isFolder } from "../../platform/fs/files.ts";
import { realPath } from "../../platform/fs/paths.ts";
import { runProcess } from "../../platform/process/run.ts";
import { decodeText } from "../../platform/text/encoding.ts";
import { trailTo } from "../../resolution/explain.ts";
import type { Resolution } from "../../resolution/graph.ts";
import { edgesOf } from "../../resolution/selections.ts";
import type { Session } from "../../session/session.ts";
import { descriptorOf, mappedProjects } from "../descriptors/local-modules.ts";
import { allDependenciesOf, Resolver } from "../descriptors/resolver.ts";
import { enclosingBuildOf } from "../manifests.ts";
import { IVY_FILE } from "../outputs.ts";
import type { Override, Workspace } from "../workspace.ts";

export function usesCachedOverrides({ settings }: Session): boolean {
  const value = settings.properties.useCachedSourceOverrideFiles;
  return value !== undefined && value !== "false";
}

function problem(override: SourceOverride, message: string, hint: string): WsError {
  const { name, position } = override;
  return new WsError("override.unusable", `the override "${name}" ${message}`, { position, hint });
}

/** As if it were published: the paths in its manifest mean nothing to its users. */
function detached(descriptor: Descriptor): Descriptor {
  const dependencies = descriptor.dependencies.map(({ declaration: _, ...rest }) => rest);
  return { ...descriptor, dependencies };
}

async function runGenerator(session: Session, override: SourceOverride): Promise<void> {
  const { generator: command, dir: cwd } = override;
  if (!command || usesCachedOverrides(session) || session.settings.dryRun) return;
  const { code, stdout, stderr } = await runProcess({ command, cwd, env: session.settings.env });
  if (code === 0) return;
  const details = `${stdout}\n${stderr}`.trim().split("\n").slice(-10);
  const hint = "mend it, or pass -PuseCachedSourceOverrideFiles to use the files of its last run";
  throw problem(override, `failed: ${command.join(" ")} exited with ${code}`, hint).with({
    details,
  });
}

async function fromFiles(
  session: Session,
  outer: Workspace,
  declared: SourceOverride,
): Promise<Override> {
  const { ALL_DEPENDENCIES, readAllDependencies } = await import(
    "../../formats/all-dependencies.ts"
  );
  const { readIvyDescriptor } = await import("../../formats/ivy/read-descriptor.ts");
  const read = (name: string): Promise<string> => {
    const file = join(declared.dir, name);
    const bytes = outer.inputs.file(file);
    if (bytes) return decodeText(bytes, file, session.emit);
    const hint = `give the folder a ${MANIFEST}, or an ivyFileGenerator that writes ${IVY_FILE} and ${ALL_DEPENDENCIES}`;
    throw problem(declared, `lacks ${file}`, hint);
  };
  const { ivyFile = IVY_FILE, allDependenciesFile = ALL_DEPENDENCIES } = declared;
  const described = readIvyDescriptor(await read(ivyFile), join(declared.dir, ivyFile));
  const uses = readAllDependencies(
    await read(allDependenciesFile),
    join(declared.dir, allDependenciesFile),
  );
  const descriptor = { ...described, id: declared.id, artifacts: [], project: declared.dir };
  return { declared, descriptors: [descriptor], uses: async () => uses };
}

function fromProject(
  session: Session,
  home: Workspace,
  project: Project,
  declared: SourceOverride,
): Override {
  const own = { ...detached(descriptorOf(home, project)), id: declared.id, project: declared.dir };
  const behind = mappedProjects(home, project).slice(1);
  return {
    declared,
    descriptors: [own, ...behind.map((each) => detached(descriptorOf(home, each)))],
    uses: lazy(async () => allDependenciesOf(await new Resolver(session, home).resolve(project))),
  };
}

/** For the last workspace of `chain`, in which each is an override of the one before. */
export async function loadOverrides(
  session: Session,
  chain: readonly Workspace[],
  loadInner: (dir: string) => Promise<Workspace>,
): Promise<Override[]> {
  const workspace = chain.at(-1) as Workspace;
  const overrides: Override[] = [];
  for (const declared of workspace.root.sourceOverrides) {
    if (!isFolder(declared.dir)) {
      const message = `points at ${declared.dir}, which is not a folder`;
      throw problem(declared, message, "correct its `from`");
    }
    const dir = realPath(declared.dir);
    if (chain.some(({ root }) => root.dir === dir)) {
      const hint = "remove one override of the cycle";
      throw problem(declared, "leads back to a project that uses it", hint);
    }
    warnOfMisnamed(dir, [MANIFEST], { inputs: workspace.inputs, emit: session.emit });
    // Only the root's own command is run: an override's folder may have been fetched.
    if (chain.length === 1) await runGenerator(session, declared);
    const member = workspace.projects.find((project) => realPath(project.dir) === dir);
    const buildRoot = member ? undefined : await enclosingBuildOf(session, dir);
    const hasManifest = member || buildRoot || manifestIn(dir, workspace.inputs);
    if (declared.generator || declared.ivyFile || !hasManifest) {
      overrides.push(await fromFiles(session, workspace, declared));
    } else if (member) overrides.push(fromProject(session, workspace, member, declared));
    else {
      // A subproject is read with its own root. Several may come from one build.
      const loaded = overrides.find((it) => it.workspace?.root.dir === (buildRoot ?? dir));
      const inner = loaded?.workspace ?? (await loadInner(buildRoot ?? dir));
      const project = inner.projects.find((it) => it.dir === dir) ?? inner.root;
      overrides.push({ ...fromProject(session, inner, project, declared), workspace: inner });
    }
  }
  return overrides;
}

function allowsConflicts({ root, projects }: Workspace, resolution: Resolution): boolean {
  const project = projects.find(({ dir }) => dir === resolution.root.module.project);
  const own = project?.configurationRules.get(resolution.configuration);
  return !(own?.failOnVersionConflict ?? root.rules.failOnVersionConflict);
}

/** An override was built against its own choice of versions, so the workspace must agree. */
export async function checkOverrides(
  session: Session,
  workspace: Workspace,
  resolutions: readonly Resolution[],
): Promise<void> {
  const errors: WsError[] = [];
  for (const { declared, descriptors, uses } of workspace.overrides) {
    const users = resolutions.filter(({ nodes }) =>
      nodes.some((it) => it.module === descriptors[0]),
    );
    if (users.length === 0) {
      session.emit({
        type: "warning",
        message: `the override "${declared.name}" has no effect: nothing depends on ${formatCoordinate(declared.id)}`,
        position: declared.position,
        hint: "its version must be the one that the workspace resolves to: see `ws dependencies`",
      });
    }
    for (const resolution of users) {
      const all = await uses();
      const ours = new Map(edgesOf(resolution).map((edge) => [moduleKey(edge.requested), edge]));
      const nodes = resolution.nodes.filter((node) => node.module === descriptors[0]);
      for (const { id } of nodes.flatMap((node) => all.get(node.configuration) ?? [])) {
        const edge = ours.get(moduleKey(id));
        const version = edge?.selected?.id.version;
        if (!edge || version === id.version) continue;
        const { text, position } = trailTo(edge);
        const message = `the override "${declared.name}" uses another version of ${moduleKey(id)}`;
        const details = [
          [id.version, `the override in ${declared.dir}`],
          [version, text, position],
        ];
        const hint = "make both use one version, and fetch again";
        const isIntended = edge.reason === "forced" || allowsConflicts(workspace, resolution);
        if (isIntended) session.emit({ type: "warning", message, details });
        else errors.push(new WsError("override.inconsistent", message, { details, hint }));
      }
    }
  }
  throwAll(errors);
}
