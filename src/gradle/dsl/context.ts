/** What the blocks of a project, and the projects of a build, share. */
import type { UnsupportedCode } from "../../model/project.ts";
import type { Secret } from "../../model/secret.ts";
import type { Position } from "../../platform/error.ts";
import type { Warning } from "../../platform/events.ts";
import { type Members, withMembers } from "../groovy/members.ts";
import type { Speculation } from "../groovy/speculation.ts";
import { type Closure, current, Host, isTrue, type Value } from "../groovy/values.ts";
import type { Draft } from "./draft.ts";

export interface ScriptContext {
  readonly speculation: Speculation;
  readonly root: ProjectContext;
  /** The `gradle` of the scripts. */
  readonly gradle: Host;
  /** The project whose script holds the code that is running. */
  readonly running: ProjectContext;
  /** Stands in for a project that the build lacks, since it may be one that is not fetched yet. */
  placeholder(path: string, at: Position): ProjectContext;
  /** Runs the project's script, unless that has begun. */
  evaluate(project: ProjectContext): void;
  applyScript(subject: Host, dir: string, written: string, at: Position): void;
  noteSkipped(what: string, at: Position): void;
  /** For changes that ws itself makes, whatever code happens to set them off. */
  bookkeeping<T>(work: () => T): T;
}

export interface ProjectContext {
  readonly build: ScriptContext;
  readonly name: string;
  /** As Gradle writes it: `:libs:core`. */
  readonly path: string;
  readonly dir: string;
  readonly parent: ProjectContext | undefined;
  readonly children: ProjectContext[];
  /** The `project` of the scripts. */
  readonly host: Host;
  readonly draft: Draft;
  /** The functions of its own script. */
  readonly functions: Map<string, Closure>;
  /** Logins that the script spells out, by the name that they are given. They stay in memory. */
  readonly logins: Map<string, { readonly origin: string; readonly secret: Secret }>;
  readonly unsupported: UnsupportedCode[];
  /** The configurations that packed and source dependencies are mapped from. */
  readonly mappedFrom: Set<string>;
  /** Whether some `dependencies { }` names it. */
  isDependedOn: boolean;
  readonly beforeScript: (() => void)[];
  readonly afterScript: (() => void)[];
  /** Run when every project of the build has been configured. */
  readonly atEnd: (() => void)[];
  /** Throws if the running code must not change this project. */
  beforeChange(subject: string, at: Position): void;
  warn(warning: Warning): void;
  /** A value as a path that ws.yaml can hold: relative to the project, if it is a `File`. */
  pathOf(value: Value | undefined, at: Position): Value;
  file(path: string): Value;
  variable(name: string, at: Position): Value;
}

/** Makes the host a part of the project's model, which only code that certainly runs may change. */
export function inModel<T extends Host>(
  context: Pick<ProjectContext, "beforeChange">,
  host: T,
  members: Members = {},
): T {
  host.beforeChange = (at) => context.beforeChange(host.label, at);
  return withMembers(host, members);
}

export function modelHost(context: ProjectContext, label: string, members: Members): Host {
  return inModel(context, new Host(label), members);
}

/** Arguments, with lists and containers among them spread out. */
export function flat(args: readonly Value[], depth = 0): Value[] {
  return args.map(current).flatMap((it) => {
    const items = Array.isArray(it) ? it : it instanceof Host && it.items?.();
    return items && depth < 10 ? flat(items, depth + 1) : [it];
  });
}

type Accessors = Required<Pick<Members, "get" | "set">>;

/** Keys that a script and ws.yaml spell alike. */
export function textKeys(draft: (at: Position) => Draft, ...keys: string[]): Accessors {
  return {
    get: Object.fromEntries(keys.map((key) => [key, (at: Position) => draft(at).get(key)])),
    set: Object.fromEntries(
      keys.map((key) => [key, (value: Value, at: Position) => draft(at).set(key, value, at)]),
    ),
  };
}

/** The same for flags, each with the value that it has until it is set. */
export function flagKeys(
  draft: (at: Position) => Draft,
  usual: Readonly<Record<string, boolean>>,
): Accessors {
  const get = Object.entries(usual).map(([key, fallback]) => [
    key,
    (at: Position): boolean => {
      const stated = draft(at).get(key);
      return stated === null ? fallback : stated !== "false" && isTrue(stated, at);
    },
  ]);
  return { get: Object.fromEntries(get), set: textKeys(draft, ...Object.keys(usual)).set };
}

/** The project and all below it, in Gradle's order: by depth, and then by path. */
export function allProjectsOf(project: ProjectContext): ProjectContext[] {
  const all = [project];
  for (const { children } of all)
    all.push(...children.toSorted((a, b) => (a.name < b.name ? -1 : 1)));
  return all;
}
