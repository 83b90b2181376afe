/** What git and hg set for a hook, and ws must not pass on when it runs in one. */

/**
 * These tie git to one repository, wherever it is started. They are those of
 * `git rev-parse --local-env-vars` and the quarantine of a push. As when git enters a submodule,
 * GIT_CONFIG_COUNT and GIT_CONFIG_PARAMETERS stay: they hold the user's own settings.
 */
const OF_GIT = [
  "GIT_ALTERNATE_OBJECT_DIRECTORIES",
  "GIT_COMMON_DIR",
  "GIT_CONFIG",
  "GIT_DIR",
  "GIT_GRAFT_FILE",
  "GIT_IMPLICIT_WORK_TREE",
  "GIT_INDEX_FILE",
  "GIT_INTERNAL_SUPER_PREFIX",
  "GIT_NO_REPLACE_OBJECTS",
  "GIT_OBJECT_DIRECTORY",
  "GIT_PREFIX",
  "GIT_QUARANTINE_PATH",
  "GIT_REPLACE_REF_BASE",
  "GIT_SHALLOW_FILE",
  "GIT_WORK_TREE",
];

/** These show hg an unfinished transaction. It ignores a hook's others, such as HG_NODE. */
const OF_HG = ["HG_PENDING", "HG_SHAREDPENDING"];

const HOOK_VARIABLES: ReadonlySet<string> = new Set([...OF_GIT, ...OF_HG]);

/** An environment in which git and hg work on the repository of the folder that they run in. */
export function withoutHookVariables(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  // Windows ignores the case of names.
  return Object.fromEntries(
    Object.entries(env).filter(([name]) => !HOOK_VARIABLES.has(name.toUpperCase())),
  );
}
