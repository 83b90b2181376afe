/** The step before the build, for the systems that have one. */
import { join, resolve } from "node:path";
import { keyOf } from "../../platform/digest.ts";
import { WsError } from "../../platform/error.ts";
import {
  lstatIfExists,
  makeFolder,
  readIfPresent,
  remove,
  writeAtomically,
} from "../../platform/fs/files.ts";
import type { ExternalBuild } from "./external-build.ts";

/** The user's variables that a build system reads once, when it configures. */
const VARIABLES = ["CFLAGS", "CXXFLAGS", "CPPFLAGS", "LDFLAGS", "LIBS", "PKG_CONFIG_PATH"];

/** The folder that the manifest names, which must hold `script`. */
export function sourceDirWith(
  { project, target, buildWith }: ExternalBuild,
  script: string,
): string {
  const source = resolve(project.dir, target);
  if (lstatIfExists(join(source, script))) return source;
  throw new WsError("native.missing", `${source} has no ${script}`, {
    position: buildWith.position,
    hint: `name its folder: buildWith: { ${buildWith.tool}: <folder> }`,
  });
}

/**
 * Runs `configure` in an empty build folder, unless it last succeeded with the same `settings`,
 * compiler and dependencies. Every system remembers what it was told and what it found.
 */
export async function configureIfChanged(
  { buildDir, toolchain, dependencies, env }: ExternalBuild,
  settings: unknown,
  configure: () => Promise<void>,
): Promise<void> {
  const record = join(buildDir, "ws-configured.json");
  const variables = VARIABLES.map((name) => env[name]);
  const key = JSON.stringify(keyOf([settings, toolchain?.version, dependencies, variables]));
  if (String(readIfPresent(record)) === key) return;
  for (const path of [record, buildDir]) remove(path);
  makeFolder(buildDir);
  await configure();
  writeAtomically(record, key);
}
