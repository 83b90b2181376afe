/** The files that hold one user's own settings, and a way to read a workspace without them. */
import { basename, join } from "node:path";
import { gradleUserHome } from "../gradle/user-home.ts";
import { isPersonalFile, USER_CONFIG } from "../manifest/file-names.ts";
import { type Inputs, PretendInputs } from "../platform/fs/inputs.ts";
import type { Settings } from "../session/settings.ts";

function isPersonal(file: string, { home, env }: Settings): boolean {
  return (
    isPersonalFile(basename(file)) ||
    file === join(home, USER_CONFIG) ||
    file === join(gradleUserHome(env.GRADLE_USER_HOME), "gradle.properties")
  );
}

/** Those that exist, and that have been read. */
export function personalFilesIn(inputs: Inputs, settings: Settings): string[] {
  return inputs.filesRead.filter((path) => isPersonal(path, settings));
}

/** Reads every personal file as absent, except those for which it is given other content. */
export class ImpersonalInputs extends PretendInputs {
  constructor(
    private readonly settings: Settings,
    private readonly replaced: ReadonlyMap<string, string>,
  ) {
    super(settings.env, replaced);
  }

  override exists(path: string): boolean {
    return !this.#hides(path) && super.exists(path);
  }

  override file(path: string): Buffer | undefined {
    return this.#hides(path) ? undefined : super.file(path);
  }

  #hides(path: string): boolean {
    return isPersonal(path, this.settings) && !this.replaced.has(path);
  }
}
