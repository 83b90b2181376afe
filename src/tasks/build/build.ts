/** Builds variants. While nothing but the content of files has changed, it goes straight to Ninja. */

import { join } from "node:path";
import { variantName } from "../../model/configuration-set.ts";
import { hasDelegate, isBuiltByWs } from "../../model/native.ts";
import type { Purpose, Recipe } from "../../native/ninja/generator.ts";
import { make } from "../../native/ninja/run.ts";
import type { Selection } from "../../native/plan/variants.ts";
import type { Watch, WatchedProject } from "../../native/plan/watch.ts";
import { BUILD } from "../../platform/build.ts";
import { keyOf } from "../../platform/digest.ts";
import { WsError } from "../../platform/error.ts";
import type { Warning } from "../../platform/events.ts";
import {
  lstatIfExists,
  readDerived,
  readIfPresent,
  writeAtomically,
  writeIfChanged,
} from "../../platform/fs/files.ts";
import { type Fingerprint, lastTouchOf, stillHolds } from "../../platform/fs/inputs.ts";
import { withLock } from "../../platform/fs/lock.ts";
import type { Session } from "../../session/session.ts";
import { buildStateDir, COMPILE_COMMANDS, claimOutputs } from "../../workspace/outputs.ts";
import { isOwnCompileCommands } from "../../workspace/recognise-outputs.ts";
import { requireRoot } from "../../workspace/root.ts";
import { fetchAllDependencies } from "../fetch/fetch.ts";

export interface BuildRequest extends Selection {
  readonly project?: string;
  /** Is told what the build reads. */
  readonly watch?: Watch;
}

export interface BuildReport {
  readonly dryRun: boolean;
  readonly variants: readonly string[];
}

interface Plans {
  readonly version: 1;
  readonly fingerprint: Fingerprint;
  readonly recipes: readonly Recipe[];
  /** The folder of the project that was addressed. */
  readonly focus: string;
  readonly projects: readonly WatchedProject[];
  readonly warnings: readonly Warning[];
  /** The variants that other build systems made first. They alone know what is out of date, so such plans are not kept. */
  readonly delegated?: readonly string[];
}

async function planAfresh(
  session: Session,
  root: string,
  request: BuildRequest,
  withTests: boolean,
): Promise<Plans> {
  const { Builder } = await import("../../native/plan/builder.ts");
  const { selectVariants } = await import("../../native/plan/variants.ts");
  const { foldersFrom } = await import("../../workspace/project-order.ts");
  const { projectIn } = await import("../../workspace/load.ts");
  const builder = await Builder.open(session, root);
  const { workspace, scope } = builder;
  const watched = scope.projects.map(({ dir, native }) => ({ dir, tool: native?.buildWith?.tool }));
  request.watch?.noteProjects(watched);
  const focus = projectIn(workspace, session, request.project);
  const folders = foldersFrom(workspace, focus.dir);
  const projects = scope.projects.filter(({ dir, native }) => native && folders.includes(dir));
  if (projects.length === 0) {
    throw new WsError("manifest.native", `${focus.id.name} has nothing to build`, {
      hint: "describe its components under `native`, or name its build system under `buildWith`; `ws init application` shows how",
    });
  }
  const variants = selectVariants(scope.projects, focus, request);
  const lenient = request.allVariants && request.platform === undefined;
  const { toolchain } = request;
  const own = projects.filter(isBuiltByWs);
  let delegated: string[] | undefined;
  if (hasDelegate(scope.inOrder(projects))) {
    const { Delegator } = await import("../../native/external/delegate.ts");
    const buildable = variants.filter(
      ({ platform = "" }) =>
        !lenient ||
        own.length === 0 ||
        !(builder.toolchainFor(platform, toolchain) instanceof WsError),
    );
    await new Delegator(session, builder, toolchain).build(projects, buildable);
    delegated = buildable.map(variantName);
  }
  // What was only said to be built cannot be linked.
  const isPlanned = own.length > 0 && !(delegated && session.settings.dryRun);
  const planned = isPlanned
    ? builder.plan({ projects: own, variants, toolchain, withTests, lenient })
    : [];
  if (!session.settings.dryRun) builder.write(planned);
  const recipes = planned.map(({ recipe }) => recipe);
  return {
    version: 1,
    fingerprint: workspace.inputs,
    recipes,
    focus: focus.dir,
    projects: watched,
    warnings: [...builder.warnings, ...planned.flatMap(({ generation }) => generation.warnings)],
    delegated,
  };
}

/** Copies them to where editors look. They run to megabytes, so a note spares comparing them. */
function offerCompileCommands({ emit }: Session, root: string, file: string): void {
  const [copy, note] = [join(root, COMPILE_COMMANDS), join(buildStateDir(root), "offered")];
  const state = (): string => [file, copy].map(lastTouchOf).join("\n");
  if (readIfPresent(note)?.toString() === state()) return;
  if (lstatIfExists(copy) && !isOwnCompileCommands(copy)) {
    emit({ type: "notice", message: `${COMPILE_COMMANDS} is yours and stays; ws's is ${file}` });
  } else {
    claimOutputs(root, root, [copy], emit);
    writeIfChanged(copy, readIfPresent(file) ?? "[\n\n]\n");
  }
  writeAtomically(note, state());
}

/** Runs `work` while no other build of this workspace runs. */
export function withBuildLock<T>(
  session: Session,
  root: string,
  work: () => Promise<T>,
): Promise<T> {
  if (session.settings.dryRun) return work();
  return withLock(join(buildStateDir(root), "lock"), `the build of ${root}`, session.emit, work);
}

/** Fetches, plans and builds. `goalsOf` chooses what, where that is not all of a purpose. */
export async function buildFor(
  session: Session,
  request: BuildRequest,
  purpose: Purpose,
  goalsOf: (recipe: Recipe, focus: string) => readonly string[] = (recipe) => recipe.goals[purpose],
): Promise<Pick<Plans, "recipes" | "focus" | "delegated">> {
  const root = requireRoot(session);
  const { home, properties, env, startDir, dryRun } = session.settings;
  const fetched = await fetchAllDependencies(session);
  // Without its dependencies, or without writing the build files, there is nothing to ask Ninja.
  if (dryRun && fetched.changes.length > 0) return { recipes: [], focus: root };
  return withBuildLock(session, root, async () => {
    const withTests = purpose === "test";
    const { project, configuration, platform, flavor, allVariants, toolchain } = request;
    const choices = [withTests, project, configuration, platform, flavor, allVariants, toolchain];
    const key = keyOf([BUILD.id, root, home, properties, startDir, ...choices]);
    const file = join(buildStateDir(root), "plans", `${key}.json`);
    let plans = readDerived<Plans>(file, 1);
    if (!plans || !stillHolds(plans.fingerprint, env)) {
      plans = await planAfresh(session, root, request, withTests);
      if (dryRun) return plans;
      if (!plans.delegated) writeAtomically(file, JSON.stringify(plans));
    }
    for (const warning of plans.warnings) session.emit({ type: "warning", ...warning });
    const [first] = plans.recipes;
    if (first && !dryRun) offerCompileCommands(session, root, first.compileCommands);
    request.watch?.noteProjects(plans.projects);
    try {
      for (const recipe of plans.recipes)
        await make(session, root, recipe, goalsOf(recipe, plans.focus));
    } finally {
      request.watch?.noteBuild(plans.fingerprint, plans.recipes, env);
    }
    return plans;
  });
}

export async function build(session: Session, request: BuildRequest): Promise<BuildReport> {
  const { recipes, delegated } = await buildFor(session, request, "build");
  return {
    dryRun: session.settings.dryRun,
    variants: delegated ?? recipes.map(({ variant }) => variant),
  };
}
