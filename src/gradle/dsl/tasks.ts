/**
 * A script's tasks. ws runs none of those that a script or a plugin defines, so it only makes sure
 * that their blocks leave the model alone. What is added to one of its own tasks stops that task.
 */
import type { UnsupportedCode } from "../../model/project.ts";
import { getOrCreate } from "../../platform/collections.ts";
import type { Position } from "../../platform/error.ts";
import { open, underNames, withMembers } from "../groovy/members.ts";
import { reachOfMember } from "../groovy/reach.ts";
import { chainOf, nodesIn } from "../groovy/syntax.ts";
import {
  Closure,
  Host,
  isTrue,
  type Method,
  textOf,
  Unknown,
  type Value,
} from "../groovy/values.ts";
import { flat, type ProjectContext } from "./context.ts";
import { pluginBlock } from "./plugin-blocks.ts";

type Step = UnsupportedCode["step"];

/** ws's own tasks, each with its step and, for `withType`, its classes in Gradle. */
const OWN_TASKS: readonly (readonly [names: RegExp, step: Step, types?: RegExp])[] = [
  [/^(fetch(All|FirstLevelSource)Dependencies|rebuild(Links|Symlinks))$/, "fetch"],
  [/^(collect|zip)Dependencies$/, "bundle"],
  [/^package[A-Z]/, "package", /^(Zip|Abstract(Archive|Copy)Task)$/],
  [/^generate(IvyModuleDescriptor|DescriptorFileFor\w+)$/, "descriptor", /^GenerateIvyDescriptor$/],
  [/^publish(\w+PublicationTo\w+)?$/, "publish", /^PublishToIvyRepository$/],
];

/** Those that every project has. Each package adds one more. */
const USUAL_TASKS = [
  "fetchAllDependencies",
  "fetchFirstLevelSourceDependencies",
  "rebuildLinks",
  "collectDependencies",
  "zipDependencies",
  "packageEverything",
  "generateIvyModuleDescriptor",
  "generateDescriptorFileForIvyPublication",
  "publish",
  "publishIvyPublicationToIvyRepository",
];

const TASK_NAMES = ["name", "path", "group", "description", "ext", "enabled"];
/** Gradle's classes that have no version. In the block of any other, `version` is the task's. */
const PLAIN_TYPES = /^(|(Default)?Task|Copy|Sync|Exec|Delete|JavaExec|Test|GradleBuild|Upload)$/;
/** What changes only when, or under what heading, a task is run. */
const HARMLESS = /^(set)?(group|description|mustRunAfter|shouldRunAfter|logging)$/i;

function onlyPrints({ code }: Closure): boolean {
  return [...nodesIn(code)].every((node) => {
    if (node.kind === "call") return /^(println|print|logger)$/.test(chainOf(node)[0] ?? "");
    if (node.kind === "binary") return node.operator !== "<<";
    return !["assign", "throw", "assert", "new"].includes(node.kind);
  });
}

/** A class is an unknown name to ws. */
function className(type: Value | undefined): string {
  return type instanceof Unknown ? type.what.replaceAll('"', "") : "";
}

export class Tasks {
  readonly host: Host;
  /** Whether the manifests of the project's source dependencies are read. */
  readsCheckouts = true;
  readonly #byName = new Map<string, Host>();
  readonly #own = new WeakSet<Host>();

  constructor(private readonly context: ProjectContext) {
    this.host = this.#collection(() => true);
    const byName = ([name, ...rest]: readonly Value[], at: Position): Value =>
      this.#configure(this.#named(name, at), rest, at);
    const declare = (args: readonly Value[], at: Position): Value => this.declare(args, at);
    this.host.fallback = (name, at) => this.#named(name, at);
    const declaring = ["create", "register", "maybeCreate", "replace"];
    const finding = ["getByName", "findByName", "getByPath", "findByPath", "named", "getAt"];
    withMembers(this.host, {
      queries: { ...underNames(declaring, declare), ...underNames(finding, byName) },
    });
  }

  /** One that the script has declared, or one of ws's own. */
  find(name: string): Host | undefined {
    const [, step] = OWN_TASKS.find(([names]) => names.test(name)) ?? [];
    if (!step) return this.#byName.get(name);
    return getOrCreate(this.#byName, name, () => this.#ownTask(name, step));
  }

  /** One that a plugin of Gradle's adds, and that has no settings of its own. */
  addPlain(name: string): void {
    this.#byName.set(name, this.#foreignTask(name, ""));
  }

  /** `task("name", type: T) { }`, and its like. */
  declare(args: readonly Value[], at: Position): Value {
    const options = args.find((it) => it instanceof Map);
    const [first, second] = args.filter((it) => !(it instanceof Map || it instanceof Closure));
    const written = first ?? options?.get("name");
    const name = written instanceof Unknown ? undefined : textOf(written, at);
    const task = this.#foreignTask(name, className(options?.get("type") ?? second));
    if (name !== undefined) this.#byName.set(name, task);
    this.context.build.noteSkipped("a task", at);
    return this.#configure(task, args, at);
  }

  #named(name: Value | undefined, at: Position): Host {
    if (name instanceof Unknown) return this.#foreignTask(undefined, "unknown");
    const text = textOf(name, at).replace(/.*:/, "");
    return this.find(text) ?? this.#foreignTask(text, "unknown");
  }

  #configure(task: Host, args: readonly Value[], at: Position): Host {
    const { speculation } = this.context.build;
    const cause = new Unknown(task.label, at, "plugin");
    for (const block of args.filter((it) => it instanceof Closure)) {
      if (this.#own.has(task)) block.run([task], task);
      else speculation.tryClosure(cause, block, task, [task]);
    }
    return task;
  }

  #foreignTask(name: string | undefined, type: string): Host {
    const more = type === "Upload" ? ["repositories"] : PLAIN_TYPES.test(type) ? [] : ["version"];
    const task = pluginBlock("a task", [...TASK_NAMES, ...more]);
    const { get } = task;
    task.get = (member, at) => (member === "name" && name ? name : get(member, at));
    return withMembers(task, {
      get: { project: () => this.context.host },
      queries: {
        ...underNames(["doLast", "doFirst", "onlyIf", "leftShift"], () => undefined),
        configure: (args, at) => this.#configure(task, args, at),
      },
    });
  }

  #ownTask(name: string, step: Step): Host {
    const { context } = this;
    const task = open(new Host(`the task ${name}`, () => name));
    this.#own.add(task);
    const isHarmless = (member: string, args: readonly Value[]): boolean => {
      if (/^(doLast|doFirst|leftShift)$/.test(member))
        return args.every((it) => it instanceof Closure && onlyPrints(it));
      const isOwn = (it: Value): boolean =>
        it instanceof Host
          ? this.#own.has(it)
          : typeof it === "string" && this.#own.has(this.#named(it, context.draft.at));
      return HARMLESS.test(member) || (member === "dependsOn" && flat(args).every(isOwn));
    };
    const change =
      (member: string): Method =>
      (args, position) => {
        if (isHarmless(member, args)) return task;
        context.unsupported.push({
          step,
          severity: "error",
          message: `ws does not evaluate what "${member}" adds to ${name}, so it cannot run that task`,
          position,
          hint: "remove it, and run that step as a command of its own",
        });
        return task;
      };
    task.isTaskInput = true;
    task.reachOf = (member) => reachOfMember(/^[A-Z]/.test(member) ? "nothing" : "model", member);
    task.methodMissing = change;
    task.method = (member) =>
      member === "description" || member === "group" ? () => task : undefined;
    // A name that the project has, and a task has not, is the project's.
    task.set = (member, value, at) => {
      const isTheProjects =
        !TASK_NAMES.includes(member) && context.host.get(member, at) !== undefined;
      if (isTheProjects && !(step === "package" && member === "version")) return false;
      return change(member)([value], at) === task;
    };
    const readCheckouts = (value: Value, at: Position): void => {
      context.beforeChange(task.label, at);
      this.readsCheckouts = isTrue(value, at);
    };
    return withMembers(task, {
      get: { name: () => name, project: () => context.host },
      set: { generateSettingsFileForSubprojects: readCheckouts },
      queries: { configure: (args, at) => this.#configure(task, args, at) },
    });
  }

  #ownTaskNames(): string[] {
    const packages = [...(this.context.draft.find("packageArtifacts")?.fields.keys() ?? [])];
    const packaging = packages.map((it) => `package${it.charAt(0).toUpperCase()}${it.slice(1)}`);
    return [...USUAL_TASKS, ...packaging];
  }

  /** `tasks`, or a part of it: the tasks of ws's that it `admits`, and any of the others. */
  #collection(admits: (name: string, task: Host) => boolean, type = "Task"): Host {
    const { build, atEnd } = this.context;
    const { speculation } = build;
    const host = pluginBlock("tasks", []);
    const members = (): Host[] =>
      this.#ownTaskNames().flatMap((name) => {
        const task = this.find(name);
        return task && this.#own.has(task) && admits(name, task) ? task : [];
      });
    const visit =
      (asDelegate: boolean) =>
      (args: readonly Value[], at: Position): void => {
        const cause = new Unknown('"tasks"', at, "plugin");
        build.noteSkipped(cause.what, at);
        const tryOn = (tasks: readonly Host[]): void => {
          for (const block of args.filter((it) => it instanceof Closure))
            for (const task of tasks)
              speculation.tryClosure(cause, block, asDelegate ? task : undefined, [task]);
        };
        const present = members();
        tryOn([...present, this.#foreignTask(undefined, type)]);
        atEnd.push(() => tryOn(members().filter((it) => !present.includes(it))));
      };
    const withType = ([given, ...rest]: readonly Value[], at: Position): Host => {
      const wanted = className(given);
      const isOfType = (name: string): boolean =>
        !/^(?!(Default)?Task$)[A-Z]/.test(wanted) ||
        OWN_TASKS.some(([names, , types]) => names.test(name) && types?.test(wanted));
      const part = this.#collection((name, task) => admits(name, task) && isOfType(name), wanted);
      part.method("all")?.(rest, at);
      return part;
    };
    const matching = ([test]: readonly Value[], at: Position): Host => {
      const cause = new Unknown('"tasks"', at, "plugin");
      const mayMatch = (task: Host): boolean => {
        const verdict =
          test instanceof Closure && speculation.tryClosure(cause, test, undefined, [task]);
        return verdict instanceof Unknown || isTrue(verdict, at);
      };
      return this.#collection((name, task) => admits(name, task) && mayMatch(task), type);
    };
    const anyItem = (at: Position): Unknown =>
      new Unknown("one of the tasks", at, members().length > 0 ? "model" : "plugin");
    host.anyItem = anyItem;
    host.reachOf = (name) =>
      /^(collect\w*|grep|first|last|iterator|to[A-Z]\w+|asMap)$/.test(name)
        ? anyItem(this.context.draft.at).reach
        : "plugin";
    const configuring = ["all", "configureEach", "whenTaskAdded", "whenObjectAdded"];
    return withMembers(host, {
      queries: {
        ...underNames(configuring, visit(true)),
        each: visit(false),
        withType,
        matching,
        findAll: matching,
        find: (args, at) => matching(args, at).anyItem?.(at),
      },
    });
  }
}
