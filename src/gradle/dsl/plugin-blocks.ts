/** The delegates of blocks that ws does not evaluate: a task's, or one that some plugin offers. */
import type { Position } from "../../platform/error.ts";
import { nearest } from "../../platform/text/wording.ts";
import { open } from "../groovy/members.ts";
import { reachOfMember } from "../groovy/reach.ts";
import { scriptError } from "../groovy/syntax.ts";
import { Host, Unknown } from "../groovy/values.ts";

const BLOCKS = [
  "repositories",
  "configurations",
  "configurationSets",
  "configurationSetTypes",
  "dependencies",
  "dependenciesSettings",
  "packedDependencies",
  "packedDependenciesDefault",
  "packedDependenciesSettings",
  "sourceDependencies",
  "sourceOverrides",
  "sourceDependencyTasks",
  "packageArtifacts",
  "publishPackages",
  "symlinks",
];

/** Names that such a block may have itself, although the project has them too. */
const OWN_NAMES = ["name", "group", "description", "version", "status", "ext", "properties"];

/** The `project` of an IDE's plugin is the IDE's, and the others have such blocks of their own. */
const FURTHER_NAMES = new Map([
  ["idea", ["project"]],
  ["eclipse", ["project"]],
  ["model", ["repositories", "dependencies"]],
  ["uploadArchives", ["repositories"]],
]);

/** Its other names are looked up on the blocks around it, as they are when it lacks them. */
export function pluginBlock(label: string, ownNames: readonly string[] = OWN_NAMES): Host {
  const host = open(new Host(label));
  const isOwn = (name: string): boolean => ownNames.includes(name);
  host.isTaskInput = true;
  host.reachOf = (name) => (/^[A-Z]/.test(name) ? "nothing" : reachOfMember("plugin", name));
  host.get = (name, at) =>
    isOwn(name) ? new Unknown(`the ${name} of ${label}`, at, "plugin") : undefined;
  host.set = isOwn;
  return host;
}

/** The same for a block of this name at the top of a script. */
export function blockOfPlugin(name: string, at: Position): Host {
  const meant = /^\w{8,}$/.test(name) && nearest(name, BLOCKS);
  if (meant && Math.abs(meant.length - name.length) < 3)
    throw scriptError(`there is no block "${name}"`, at, `did you mean "${meant}"?`);
  return pluginBlock(`"${name}"`, [...OWN_NAMES, ...(FURTHER_NAMES.get(name) ?? [])]);
}
