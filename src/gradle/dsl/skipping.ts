/** Decides whether code that ws cannot evaluate could change dependencies or packages. */
import type { Position } from "../../platform/error.ts";
import { nearest } from "../../platform/wording.ts";
import {
  chainOf,
  type Expression,
  lastName,
  nodesIn,
  runsNow,
  type Statement,
  scriptError,
} from "../groovy/syntax.ts";

export const BLOCKS: readonly string[] = [
  ...[
    "repositories",
    "configurations",
    "configurationSets",
    "configurationSetTypes",
    "dependencies",
    "dependenciesSettings",
  ],
  ...[
    "packedDependencies",
    "packedDependenciesDefault",
    "packedDependenciesSettings",
    "sourceDependencies",
    "sourceOverrides",
  ],
  ...["sourceDependencyTasks", "packageArtifacts", "publishPackages", "links", "symlinks"],
];

/** What only looks at a block, as a task that copies a configuration's files does. */
const READS =
  /^(each|collect|find\w*|any|every|getByName|size|join|files|resolve\w*|asPath|singleFile|toString)$/;
type Node = Expression | Statement;

/** `routines` are the script's own functions and closures by name, since calling one runs it. */
function firstEffect(
  code: unknown,
  routines: ReadonlyMap<string, unknown>,
  isTask: boolean,
  seen = new Set<string>(),
): Node | undefined {
  for (const node of nodesIn(code, runsNow)) {
    if (node.kind !== "call" && node.kind !== "assign") continue;
    const chain = chainOf(node.kind === "call" ? node.callee : node.target);
    const [first = ""] = chain;
    // The block may be another project's, as in `it.repositories`.
    const isInBlock = first !== "tasks" && chain.slice(0, 2).some((it) => BLOCKS.includes(it));
    if (isInBlock && (node.kind === "assign" || !READS.test(chain.at(-1) ?? ""))) return node;
    // A task has a group and a version of its own.
    if (!isTask && chain.length === 1 && /^(group|version)$/.test(first)) return node;
    if (
      first === "apply" &&
      node.kind === "call" &&
      JSON.stringify(node.args, (key, it) => (key === "at" ? undefined : it)).includes('"from"')
    )
      return node;
    if (!routines.has(first) || seen.has(first)) continue;
    if (firstEffect(routines.get(first), routines, false, seen.add(first))) return node;
  }
  return undefined;
}

export function routinesIn(script: readonly Statement[]): [string, unknown][] {
  return [...nodesIn(script)].flatMap((node): [string, unknown][] => {
    if (node.kind === "function") return [[node.name, node.body]];
    if (node.kind === "declare" && node.value?.kind === "closure")
      return [[node.names[0] ?? "", node.value]];
    return node.kind === "assign" && node.value.kind === "closure"
      ? [[lastName(node.target) ?? "", node.value]]
      : [];
  });
}

/** Throws unless the code can be left out. */
export function requireHarmless(
  what: string,
  at: Position,
  code: unknown,
  routines: ReadonlyMap<string, unknown>,
): void {
  const name = /^"(\w{8,})"$/.exec(what)?.[1];
  const meant = name && nearest(name, BLOCKS);
  if (meant && Math.abs(meant.length - name.length) < 3 && (code as Node).kind === "call") {
    throw scriptError(`there is no block "${name}"`, at, `did you mean "${meant}"?`);
  }
  const isBlock = what === "a task" || what === '"tasks"' || (code as Node).kind === "call";
  const effect = firstEffect(code, routines, isBlock);
  if (!effect) return;
  const message = `this could change dependencies or packages, but lies behind ${what}, which ws does not evaluate`;
  throw scriptError(
    message,
    effect.at,
    "move it to the top of the script, or say it in a ws.yaml, whose blocks have the same names",
  );
}
