/** Gathers what a build system is told about one variant of a project. */
import { delimiter, join } from "node:path";
import { type SearchPaths, searchPaths } from "../../exports/environment.ts";
import type { ExportModel } from "../../exports/export-model.ts";
import { flatten } from "../../exports/usage.ts";
import { sheetOf } from "../../exports/write.ts";
import { fillAxes, type Variant, variantName } from "../../model/configuration-set.ts";
import { type BuildWith, formatMachine, HOST, installsOutputs } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import { keyOf } from "../../platform/digest.ts";
import { WsError } from "../../platform/error.ts";
import { runProcess } from "../../platform/process/run.ts";
import type { Session } from "../../session/session.ts";
import { buildStateDir } from "../../workspace/outputs.ts";
import { installDir, variantDir } from "../graph/output-folders.ts";
import { findNinja } from "../ninja/run.ts";
import { workspaceNative } from "../plan/variants.ts";
import { findLauncher } from "../toolchains/launcher.ts";
import { runnerFor } from "../toolchains/runner.ts";
import type { Toolchain } from "../toolchains/toolchain.ts";
import type { ExternalBuild, RunOptions } from "./external-build.ts";
import { instrumented } from "./instrumented.ts";
import { withoutToolLibraries } from "./loader-path.ts";
import { SOURCE_COPY } from "./source-copy.ts";

interface JobRequest {
  readonly project: Project;
  readonly buildWith: BuildWith;
  /** Its flavor is that of the dependencies. */
  readonly variant: Variant;
  readonly toolchain: Toolchain | undefined;
}

async function runStep(
  { settings }: Session,
  { project, variant, buildWith, env }: ExternalBuild,
  command: readonly string[],
  options: RunOptions = {},
): Promise<void> {
  const isQuiet = settings.verbosity === "quiet";
  const { cwd = project.dir } = options;
  const { code, stdout, stderr } = await runProcess({
    command,
    cwd,
    // With the shell's PWD, CMake would spell paths through the links that led there.
    env: { ...env, ...options.env, PWD: cwd },
    input: "",
    show: isQuiet ? undefined : "stderr",
  });
  if (code === 0) return;
  const subject = `${project.id.name} ${variantName(variant)}`;
  const message = `the build of ${subject} failed: ${command[0]} ended with ${code}`;
  throw new WsError("native.failed", message, {
    details: isQuiet ? (stdout + stderr).trim().split("\n").slice(-40) : [],
    position: buildWith.position,
    hint: "the first error above is the one to mend",
  });
}

function searchPathsFor(
  model: ExportModel,
  { project, buildWith, variant }: JobRequest,
  env: NodeJS.ProcessEnv,
): SearchPaths {
  const paths = searchPaths(model, variant, project);
  const { machine, buildType } = model.view(variant).context.target;
  const { cArgs = [], cppArgs = [], linkerArgs = [] } = buildType.settings;
  const isSanitized =
    Boolean(buildType.instrumentation?.sanitize?.length) ||
    [...cArgs, ...cppArgs, ...linkerArgs].some((it) => it.startsWith("-fsanitize="));
  // The host's loader passes over libraries for another machine.
  if (formatMachine(machine) !== formatMachine(HOST)) return paths;
  if (!isSanitized && !installsOutputs(buildWith.tool)) return paths;
  if (machine.os === "macos") return isSanitized ? { ...paths, DYLD_LIBRARY_PATH: [] } : paths;
  const key = keyOf([project.dir, variantName(variant)]);
  const dir = join(buildStateDir(model.workspace.root.dir), "tools", key);
  return withoutToolLibraries(paths, dir, env);
}

export function createJob(
  session: Session,
  model: ExportModel,
  { project, buildWith, variant: flavored, toolchain }: JobRequest,
): ExternalBuild {
  const { settings, emit } = session;
  const { inputs } = model.workspace;
  const root = model.workspace.root.dir;
  const view = model.view(flavored);
  const { platform, configuration, machine, buildType } = view.context.target;
  const variant = { platform, configuration };
  const native = workspaceNative(model.locator.projects);
  const launcher = findLauncher(native, root, inputs);
  const env: NodeJS.ProcessEnv = {
    ...launcher.env,
    ...settings.env,
    ...toolchain?.env,
    WS_PLATFORM: platform,
    WS_CONFIGURATION: configuration,
    WS_PROPS: sheetOf(root, project, flavored),
  };
  const paths = searchPathsFor(model, { project, buildWith, variant: flavored, toolchain }, env);
  for (const [name, dirs] of Object.entries(paths))
    if (dirs.length > 0) env[name] = [...dirs, env[name] ?? []].flat().join(delimiter);
  const declared = model.locator.allDeclaredBy(project).map((it) => view.exportOf(it));
  for (const { problem } of declared) {
    // Without the dependency, a search would end at the system's copy. MSBuild searches nothing.
    if (problem && buildWith.tool !== "msbuild")
      throw problem.with({ position: buildWith.position });
  }
  const job: ExternalBuild = {
    ...{ root, project, buildWith, variant, machine, inputs, env, emit },
    isCross: formatMachine(machine) !== formatMachine(HOST),
    target: buildWith.target,
    args: buildWith.args.map((it) =>
      fillAxes(it, variant).replaceAll("<Install>", () => installDir(project, variant)),
    ),
    buildDir: join(variantDir(project, variant), buildWith.inCopy ? SOURCE_COPY : buildWith.tool),
    jobs: settings.maxJobs,
    optimized: buildType.optimized,
    ...instrumented(buildType, toolchain, root),
    dependencies: {
      ...flatten(declared.flatMap((it) => it.defaults)),
      runtimeDirs: view.runtimeDirsOf(declared.flatMap((it) => [...it.defaults, ...it.libraries])),
    },
    launcher: launcher.command,
    runner: native.platforms.get(platform)?.runner ?? runnerFor(machine, inputs),
    findNinja: () => findNinja(settings.home, inputs),
    run: (command, options) => runStep(session, job, command, options),
  };
  return job;
}
