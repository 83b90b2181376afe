/** Builds variants. While only the content of files has changed, it goes straight to Ninja. */
import { join } from "node:path";
import type { Purpose, VariantBuild } from "../../native/ninja/generator.ts";
import { runNinja } from "../../native/ninja/run.ts";
import type { BuildPlan, BuildPlanner, BuildRequest } from "../../native/plan/build-plan.ts";
import type { Builder } from "../../native/plan/builder.ts";
import { keyOf } from "../../platform/digest.ts";
import { type Derived, DerivedFile } from "../../platform/fs/derived.ts";
import { lstatIfExists, readIfPresent, writeIfChanged } from "../../platform/fs/files.ts";
import { Inputs } from "../../platform/fs/inputs.ts";
import { withLock } from "../../platform/fs/lock.ts";
import type { Session } from "../../session/session.ts";
import { previewOrRun, type Reported } from "../../session/task-plan.ts";
import { buildStateDir, COMPILE_COMMANDS, claimOutputs } from "../../workspace/outputs.ts";
import { isOwnCompileCommands } from "../../workspace/recognise-outputs.ts";
import { requireRoot } from "../../workspace/root.ts";
import { buildPlansDir } from "../../workspace/state.ts";
import { fetchAllDependencies } from "../fetch/fetch.ts";

export type { BuildRequest };

export interface BuildReport {
  readonly variants: readonly string[];
}

export interface BuildOrder {
  readonly request: BuildRequest;
  readonly purpose: Purpose;
  /** Chooses what to build, where that is not all of the purpose. */
  goalsOf?(variantBuild: VariantBuild, focus: string): readonly string[];
}

function planFile(session: Session, root: string, order: BuildOrder): DerivedFile<BuildPlan> {
  const { home, properties, startDir } = session.settings;
  const { project, configuration, platform, flavor, allVariants, toolchain } = order.request;
  const choices = [project, configuration, platform, flavor, allVariants, toolchain];
  if (order.request.onlyDependencies) choices.push("dependencies");
  if (order.request.component) choices.push(JSON.stringify(order.request.component));
  const key = keyOf([root, home, properties, startDir, order.purpose === "test", ...choices]);
  return new DerivedFile(join(buildPlansDir(root), `${key}.json`), []);
}

/** For a workspace that has been fetched. */
export async function openBuilder(session: Session, root: string): Promise<Builder> {
  const { loadWorkspace } = await import("../../workspace/load.ts");
  const { installedIn, locateDependencies } = await import("../../fetch/installed.ts");
  const { Builder } = await import("../../native/plan/builder.ts");
  const workspace = await loadWorkspace(session, root);
  const locator = await locateDependencies(session, await installedIn(session, workspace));
  return new Builder(session, workspace, locator);
}

async function openPlanner(session: Session, order: BuildOrder): Promise<BuildPlanner> {
  const { BuildPlanner } = await import("../../native/plan/build-plan.ts");
  const builder = await openBuilder(session, requireRoot(session));
  return new BuildPlanner(session, builder, order.request, order.purpose === "test");
}

/** Copies compile_commands.json to the root. It runs to megabytes, so is not compared each time. */
function offerCompileCommands({ emit }: Session, root: string, file: string): void {
  const copy = join(root, COMPILE_COMMANDS);
  const offered = new DerivedFile<null>(join(buildStateDir(root), "offered"), [file]);
  if (offered.read({})) return;
  if (lstatIfExists(copy) && !isOwnCompileCommands(copy)) {
    emit({ type: "notice", message: `${COMPILE_COMMANDS} is yours and stays; ws's is ${file}` });
  } else {
    claimOutputs(root, root, [copy], emit);
    writeIfChanged(copy, readIfPresent(file) ?? "[\n\n]\n");
  }
  const inputs = new Inputs({});
  for (const path of [file, copy]) inputs.fileState(path);
  offered.write({ value: null, inputs: inputs.observations });
}

/** Runs `work` while no other build of this workspace runs. */
export function withBuildLock<T>(
  session: Session,
  root: string,
  work: () => Promise<T>,
): Promise<T> {
  return withLock(join(buildStateDir(root), "lock"), `the build of ${root}`, session.emit, work);
}

async function buildVariants(
  session: Session,
  root: string,
  order: BuildOrder,
  plan: BuildPlan,
  options?: string[],
): Promise<void> {
  for (const warning of plan.warnings) session.emit({ type: "warning", ...warning });
  for (const variant of plan.variantBuilds) {
    const goals = order.goalsOf?.(variant, plan.focus) ?? variant.goals[order.purpose];
    await runNinja(session, root, variant, goals, options);
  }
}

/** What `runBuild` would do. Ninja can say more only if its files are there and current. */
async function previewBuild(session: Session, order: BuildOrder): Promise<BuildPlan> {
  const root = requireRoot(session);
  const fetched = await fetchAllDependencies(session);
  if (fetched.changes.length > 0)
    return { variantBuilds: [], focus: root, projects: [], warnings: [] };
  const stored = planFile(session, root, order).read(session.settings.env)?.value;
  if (!stored) return (await openPlanner(session, order)).preview();
  await buildVariants(session, root, order, stored, ["-n"]);
  return stored;
}

/** Fetches, plans and builds. */
async function runBuild(session: Session, order: BuildOrder): Promise<BuildPlan> {
  const root = requireRoot(session);
  const { env } = session.settings;
  const { watch } = order.request;
  await fetchAllDependencies(session);
  const file = planFile(session, root, order);
  const planAfresh = async (): Promise<Derived<BuildPlan>> => {
    const planner = await openPlanner(session, order);
    const value = await planner.write();
    const plan = { value, inputs: planner.builder.observations };
    if (!value.runsOtherBuilds) file.write(plan);
    return plan;
  };
  return withBuildLock(session, root, async () => {
    const { value: plan, inputs } = file.read(env) ?? (await planAfresh());
    const [first] = plan.variantBuilds;
    // An editor would lose the commands of the other components.
    if (first && !order.request.component)
      offerCompileCommands(session, root, first.compileCommands);
    watch?.noteProjects(plan.projects);
    try {
      await buildVariants(session, root, order, plan);
    } finally {
      watch?.noteBuild(inputs, plan.variantBuilds, env);
    }
    return plan;
  });
}

/** Builds, and goes on with `finish`. A dry run only gives what `describe` makes of the plan. */
export function buildThen<Report extends object>(
  session: Session,
  order: BuildOrder,
  describe: (plan: BuildPlan) => Report,
  finish: (plan: BuildPlan) => Report | Promise<Report> = describe,
): Promise<Reported<Report>> {
  return previewOrRun(
    session,
    () => previewBuild(session, order).then(describe),
    () => runBuild(session, order).then(finish),
  );
}

export function build(session: Session, request: BuildRequest): Promise<Reported<BuildReport>> {
  return buildThen(session, { request, purpose: "build" }, ({ external, variantBuilds }) => ({
    variants: external ?? variantBuilds.map(({ variant }) => variant),
  }));
}
