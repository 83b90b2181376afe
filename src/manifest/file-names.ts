export const MANIFEST = "ws.yaml";
export const USER_MANIFEST = "ws.user.yaml";
export const SETTINGS_FILE = "settings.gradle";
export const USER_SCRIPT = "user.gradle";
/** In the user's home for ws. */
export const USER_CONFIG = "config.yaml";

/** The task that a manifest cannot define anew, because it runs before the manifest is read. */
export const FETCH_TASK_NAMES: readonly string[] = ["fetchAllDependencies", "fetch", "fAD"];

/** An offline bundle. */
export const BUNDLE_FOLDER = "local_artifacts";
export const BUNDLE_INDEX = "bundle.json";

/** Whether a file of this name holds one user's own settings, which the team does not share. */
export function isPersonalFile(name: string): boolean {
  return name === USER_MANIFEST || name === USER_SCRIPT || name.endsWith(`.${USER_SCRIPT}`);
}
