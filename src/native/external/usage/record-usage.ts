/**
 * Writes down in CPS what an install tree's CMake files say, so that its users need no CMake to
 * learn it. A tree that has CPS files, or only .pc files, is read as it is.
 */
import { dirname, join } from "node:path";
import { CONFIG_PLACES } from "../../../exports/cmake-shipped.ts";
import type { VariantView } from "../../../exports/export-model.ts";
import { CPS_VERSION, type Cps, cpsPlatform, PREFIX } from "../../../formats/cps.ts";
import { keyOf } from "../../../platform/digest.ts";
import type { Warning } from "../../../platform/events.ts";
import { readIfPresent, remove, writeIfChanged } from "../../../platform/fs/files.ts";
import { findProgram } from "../../../platform/process/programs.ts";
import { buildStateDir } from "../../../workspace/outputs.ts";
import { installDir } from "../../graph/output-folders.ts";
import { libraryNames } from "../../usage/components.ts";
import { RECORDED_USAGE, shippedCpsFiles } from "../../usage/cps-files.ts";
import { cmakeOptions } from "../cmake.ts";
import type { ExternalBuild } from "../external-build.ts";
import { CONFIG_FILE, probeTargets } from "./cmake-probe.ts";
import { CmakeTranslator } from "./from-cmake.ts";

/** `view` was made after the tree was installed. */
async function describe(
  job: ExternalBuild,
  view: VariantView,
  tree: string,
): Promise<Cps | undefined> {
  const { project, buildWith, env } = job;
  const warn = (warning: Warning): void => job.emit({ type: "warning", ...warning });
  const { context, binaries } = view;
  const { files, inputs, target } = context;
  const configFiles = CONFIG_PLACES.flatMap((it) => files.matching(tree, `${it}.cmake`)).filter(
    (it) => CONFIG_FILE.test(it),
  );
  if (configFiles.length === 0 || shippedCpsFiles(tree, context).length > 0) return undefined;
  const hint =
    "its users get what its .pc files say, or else all its libraries, or what their `usage` says";
  const message = `the CMake files that ${project.id.name} installs could not be read`;
  if (!job.toolchain || !findProgram("cmake", inputs)) {
    warn({ message, details: [`there is no ${job.toolchain ? "cmake" : "compiler"} here`], hint });
    return undefined;
  }
  const exportText = configFiles
    .flatMap((file) => files.matching(dirname(file), "**/*.cmake"))
    .map((file) => String(readIfPresent(file)))
    .join("\n");
  const dependencies = binaries.modules
    .allDependenciesOf({ module: undefined, dir: project.dir, project })
    .map((it) => view.exportOf(it));
  const probed = await probeTargets({
    dir: join(buildStateDir(job.root), "probes", keyOf(tree, 12)),
    options: cmakeOptions({ ...job, args: buildWith.tool === "cmake" ? job.args : [] }),
    env,
    configFiles,
    hasCpp: target.toolchain.languages.includes("cpp"),
    state: [
      exportText,
      ...dependencies.flatMap((it) => it.libraries.flatMap((each) => each.linkFiles)),
    ],
  });
  if (typeof probed === "string") {
    warn({ message, details: probed.split("\n").slice(0, 12), hint });
    return undefined;
  }
  const folder = { dir: tree, top: tree, prefix: tree, flavor: undefined, context };
  const translator = new CmakeTranslator(probed, exportText, folder, dependencies);
  const components = translator.components();
  if (translator.unknownTargets.size > 0 && dependencies.length === 0) {
    warn({
      message: `${project.id.name}'s CMake files use ${[...translator.unknownTargets].join(", ")} without finding it`,
      hint: "make that library a dependency, or its users must link it themselves",
    });
  }
  const required = Object.values(components).flatMap((it) => it.requires ?? []);
  const used = dependencies.filter(({ name }) => required.some((it) => it.startsWith(`${name}:`)));
  const cps = {
    name: project.id.name,
    cps_version: CPS_VERSION,
    cps_path: `${PREFIX}/${dirname(RECORDED_USAGE)}`,
    platform: cpsPlatform(target.machine),
    requires: Object.fromEntries(used.map(({ name }) => [name, null])),
    components,
    x_ws_inferred: true,
  };
  return libraryNames(cps).length > 0 ? cps : undefined;
}

export async function recordUsage(job: ExternalBuild, view: VariantView): Promise<void> {
  const tree = installDir(job.project, job.variant);
  const file = join(tree, RECORDED_USAGE);
  const cps = await describe(job, view, tree);
  if (!cps) return remove(file);
  const spellings = [tree, tree.replaceAll("\\", "/")];
  const relative = (_: string, value: unknown): unknown =>
    typeof value === "string"
      ? spellings.reduce((text, it) => text.replaceAll(it, PREFIX), value)
      : value;
  writeIfChanged(file, `${JSON.stringify(cps, relative, 2)}\n`);
}
