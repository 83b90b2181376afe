/** Calls and assignments that ws does not evaluate: each must be unable to reach the model. */
import type { Position } from "../../platform/error.ts";
import { couldChange } from "./errors.ts";
import { contentsOf, reachOfAll, reachOfMember } from "./reach.ts";
import { scriptError } from "./syntax.ts";
import { Closure, Host, type Reach, type Unknown, type Value } from "./values.ts";
import type { World } from "./world.ts";

/** Their closures run when a task does, long after the model is complete. */
const TASK_ACTIONS = /^(doLast|doFirst|onlyIf|withXml|buildFinished)$/;

/** Methods that only look at what they are called on. */
const READS = new RegExp(
  `^(${[
    "(each|collect|find|get|is|has|to|as|resolve|contains|replace|sort|group|flat|unique)([A-Z]\\w*)?",
    "any|every|size|length|count|join|first|last|min|max|sum|inject|grep|filter|matching|plus|minus",
    "afterResolve|beforeResolve|files|fileCollection|copy|copyRecursive|iterator|values|keySet|flatten|exists|equals",
    "split|tokenize|trim|substring|startsWith|endsWith|capitalize|padLeft|padRight",
  ].join("|")})$`,
);

/** Methods and classes of Java, Groovy and Gradle that change no collection they are given. */
const KEEPS_ARGUMENTS = new RegExp(
  `^(${[
    "print\\w*|info|format|join|asList|execute|toJson|prettyPrint|contains\\w*|equals",
    "dependsOn|mustRunAfter|finalizedBy|args|commandLine|environment|platform",
    "from|files?|dir|include|exclude|propert(y|ies)|expand",
    "new (ProcessBuilder|JsonBuilder|\\w*Exception|(Tree|Array|Linked|Hash)+(List|Set|Map))",
  ].join("|")})$`,
);

export function onlyReads(method: string): boolean {
  return READS.test(method);
}

/** Throws if the receiver could change the model through one of the values. */
export function requireNoModelIn(values: readonly Value[], receiver: Unknown, at: Position): void {
  const isPlugin = receiver.reach !== "nothing";
  const hosts = [...contentsOf(values)].filter((it) => it instanceof Host);
  const part = hosts.find((it) => (it.isTaskInput ? !isPlugin : it.beforeChange));
  if (!part && (isPlugin || reachOfAll(values) !== "model")) return;
  throw scriptError(
    `${part?.label ?? "a part of the project"} is handed to ${receiver.what}, which ws does not evaluate`,
    at,
    "that code could change it; use a closure or a function of the script, or pass only what it needs",
  );
}

export interface SkippedCall {
  /** Stands for the object that is called. */
  readonly receiver: Unknown;
  readonly name: string;
  readonly args: readonly Value[];
  readonly at: Position;
  /** Of the closures among the arguments, if they have one. */
  readonly delegate?: Host;
  /** What the result and the closures' arguments may be, if the receiver's reach does not tell. */
  readonly reach?: Reach;
  /** True for a block of Gradle's or a plugin's, which changes no list that it is given. */
  readonly copiesArguments?: boolean;
}

export function skipCall(world: World, call: SkippedCall): Unknown {
  const { receiver, name, args, at, delegate } = call;
  const { speculation } = world;
  const result = receiver.reaching(call.reach ?? reachOfMember(receiver.reach, name));
  const closures = [...contentsOf(args)].filter((it) => it instanceof Closure);
  // Such a closure has a part of the model as its delegate, where any name may be a setting.
  const configures = closures.length > 0 && (name.startsWith("get") || !READS.test(name));
  const changesReceiver = receiver.reach === "model" && (configures || !READS.test(name));
  if (changesReceiver || (configures && result.reach === "model"))
    throw couldChange("the project", receiver.what, at);
  if (!speculation.cause) world.noteSkipped(receiver);
  if (TASK_ACTIONS.test(name)) return result;
  const fillsTemplates = receiver.reach === "plugin" && /^(expand|filter)$/.test(name);
  if (receiver.reach !== "model" && !fillsTemplates) requireNoModelIn(args, receiver, at);
  if (!call.copiesArguments && !KEEPS_ARGUMENTS.test(name))
    speculation.distrust(receiver, [...contentsOf(args)]);
  const returned = closures.map((closure) => speculation.tryClosure(result, closure, delegate));
  return reachOfAll(returned) === "model" ? result.reaching("model") : result;
}

/** For `owner.name = value`, where ws does not know the owner. */
export function skipAssignment(world: World, owner: Unknown, value: Value, at: Position): void {
  if (owner.reach === "model") throw couldChange("the project", owner.what, at);
  requireNoModelIn([value], owner, at);
  world.speculation.anyOf(owner, [value]);
  if (!world.speculation.cause) world.noteSkipped(owner);
}
