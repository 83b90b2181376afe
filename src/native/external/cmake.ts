/** Configures, builds and installs a CMake project. */
import { join, resolve } from "node:path";
import { cmakePath } from "../../exports/cmake-syntax.ts";
import { cmakeDir } from "../../exports/write.ts";
import { formatMachine, HOST, type System } from "../../model/native.ts";
import { WsError } from "../../platform/error.ts";
import { lstatIfExists, readIfPresent, remove, writeAtomically } from "../../platform/fs/files.ts";
import { filesBelow } from "../../platform/fs/mirror.ts";
import { pathKey } from "../../platform/fs/paths.ts";
import { installDir, variantDir } from "../graph/output-folders.ts";
import type { Toolchain } from "../toolchains/toolchain.ts";
import type { ExternalBuild } from "./external-build.ts";

const SYSTEM_NAMES: Readonly<Record<System, string>> = {
  linux: "Linux",
  windows: "Windows",
  macos: "Darwin",
  freebsd: "FreeBSD",
  none: "Generic",
};

function definitionsFor(job: ExternalBuild): string[] {
  const { root, project, variant, launcher, optimized } = job;
  const toolchain = job.toolchain as Toolchain;
  const { machine, languages } = toolchain;
  const origin = machine.os === "macos" ? "@loader_path" : "$ORIGIN";
  const values: Record<string, string | undefined> = {
    CMAKE_MAKE_PROGRAM: cmakePath(job.findNinja()),
    CMAKE_BUILD_TYPE: optimized ? "Release" : "Debug",
    CMAKE_INSTALL_PREFIX: cmakePath(installDir(project, variant)),
    CMAKE_INSTALL_LIBDIR: "lib",
    CMAKE_INSTALL_MESSAGE: "LAZY",
    CMAKE_INSTALL_RPATH: `${origin};${origin}/../lib`,
    CMAKE_POSITION_INDEPENDENT_CODE: "ON",
    CMAKE_PREFIX_PATH: cmakePath(cmakeDir(root)),
    WS_PLATFORM: variant.platform,
  };
  if (formatMachine(machine) !== formatMachine(HOST)) {
    values.CMAKE_SYSTEM_NAME = SYSTEM_NAMES[machine.os];
    values.CMAKE_SYSTEM_PROCESSOR = machine.arch;
  }
  for (const [name, language] of Object.entries({ C: "c", CXX: "cpp" } as const)) {
    if (!languages.includes(language)) continue;
    const driver = toolchain.driver(language === "cpp");
    values[`CMAKE_${name}_COMPILER`] = driver.map(cmakePath).join(";");
    values[`CMAKE_${name}_COMPILER_LAUNCHER`] = launcher.map(cmakePath).join(";");
  }
  return Object.entries(values).map(([name, value]) => `-D${name}=${value}`);
}

export async function buildWithCmake(job: ExternalBuild): Promise<void> {
  const { project, variant, target, args, jobs, run } = job;
  const source = resolve(project.dir, target);
  if (!lstatIfExists(join(source, "CMakeLists.txt"))) {
    throw new WsError("native.missing", `${source} has no CMakeLists.txt`, {
      hint: "name its folder: buildWith: { cmake: <folder> }",
    });
  }
  const dir = join(variantDir(project, variant), "cmake");
  const options = ["--no-warn-unused-cli", "-G", "Ninja", "-S", source, "-B", dir];
  const configure = ["cmake", ...options, ...definitionsFor(job), ...args];
  const record = join(dir, "ws-configured.json");
  if (String(readIfPresent(record)) !== JSON.stringify(configure)) {
    // The cache would keep a definition that is no longer given.
    for (const file of [record, join(dir, "CMakeCache.txt")]) remove(file);
    await run(configure);
    writeAtomically(record, JSON.stringify(configure));
  }
  await run(["cmake", "--build", dir, ...(jobs ? ["--parallel", String(jobs)] : [])]);
  await run(["cmake", "--install", dir]);
  // What the project no longer installs must not be linked or published.
  const tree = installDir(project, variant);
  const listed = String(readIfPresent(join(dir, "install_manifest.txt")) ?? "").split(/\r?\n/);
  const installed = new Set(listed.map((file) => pathKey(resolve(file))));
  for (const file of filesBelow(tree).map((path) => join(tree, path))) {
    if (!installed.has(pathKey(file)) && !lstatIfExists(file)?.isSymbolicLink()) remove(file);
  }
}
