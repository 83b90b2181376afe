/** Where a test program runs, and with which variables. */
import { resolve } from "node:path";
import { fillAxes, type Variant } from "../../model/configuration-set.ts";
import type { TestSettings } from "../../model/native.ts";
import { WsError } from "../../platform/error.ts";
import { isFolder } from "../../platform/fs/files.ts";

/** The settings with `<Platform>`, `<Configuration>` and `<Flavor>` filled in. */
export function testSettingsIn(test: TestSettings, variant: Variant): TestSettings {
  const { workingDir, env = {} } = test;
  const filled = Object.entries(env).map(([name, value]) => [name, fillAxes(value, variant)]);
  return {
    ...test,
    workingDir: workingDir && fillAxes(workingDir, variant),
    env: Object.fromEntries(filled),
  };
}

/** Call this after the build, which may be what makes the folder. */
export function requireWorkingDir(name: string, test: TestSettings, projectDir: string): string {
  const dir = resolve(projectDir, test.workingDir ?? ".");
  if (isFolder(dir)) return dir;
  throw new WsError("manifest.native", `${name} cannot run in ${dir}: there is no such folder`, {
    position: test.workingDirPosition,
    hint: "create the folder, or correct workingDir, which is relative to the project",
  });
}
