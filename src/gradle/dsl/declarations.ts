/** The dependencies that Gradle's own `dependencies { }` declares, as the scripts hold them. */
import { type Coordinate, parseNotation } from "../../model/coordinate.ts";
import type { Position } from "../../platform/error.ts";
import { NotEvaluated } from "../groovy/errors.ts";
import { configure, withMembers } from "../groovy/members.ts";
import { scriptError } from "../groovy/syntax.ts";
import {
  Closure,
  concatenate,
  Host,
  isTrue,
  known,
  textOf,
  Unknown,
  type Value,
} from "../groovy/values.ts";
import { LiveCollection } from "./container.ts";
import { flat, inModel, modelHost, type ProjectContext, textKeys } from "./context.ts";
import { asText, Draft, type Text } from "./draft.ts";
import { projectAt, projectBehind } from "./project-tree.ts";

const NOTATION_KEYS = ["group", "name", "version", "classifier", "ext"];

export type DeclarationTarget =
  | { readonly kind: "module"; readonly notation: Text; readonly id: Coordinate }
  | { readonly kind: "project"; readonly project: ProjectContext }
  /** They lie on the disk already, so there is nothing to fetch or to publish. */
  | { readonly kind: "files" };

export class ScriptDeclaration extends Host {
  static #made = 0;
  /** Tells which of two was declared first. */
  readonly serial = ScriptDeclaration.#made++;
  targetConfiguration: Value = "default";
  transitive: boolean | undefined;
  isForced = false;
  /** The further keys of its entry in ws.yaml. */
  readonly options: Draft;
  readonly exclusions: string[] = [];
  /** For a client module: its dependencies, in place of those that its descriptor lists. */
  clientDependencies: ScriptDeclaration[] | undefined;

  constructor(
    readonly target: DeclarationTarget,
    readonly at: Position,
  ) {
    super("a dependency");
    this.options = new Draft(at);
  }
}

export function exclusionOf(value: Value | undefined, at: Position): string {
  const keys = value instanceof Map ? [...value.keys()] : [];
  const isValid = keys.length > 0 && keys.every((it) => it === "group" || it === "module");
  if (value instanceof Map && isValid)
    return ["group", "module"].map((key) => textOf(value.get(key) ?? "*", at)).join(":");
  throw scriptError("exclude takes group: and module:", at, 'ws.yaml says exclude: ["group:name"]');
}

/** `group:name:version`, from either of Gradle's ways to write it. */
export function notationOf(value: Value | undefined, at: Position): Text {
  if (!(value instanceof Map)) return asText(value, at);
  const part = (key: string, lead: string): Value[] =>
    known(value.get(key), at) === null ? [] : [lead, value.get(key) ?? null];
  const parts = [...part("name", ":"), ...part("version", ":"), ...part("classifier", ":")];
  return asText(concatenate([value.get("group") ?? "", ...parts, ...part("ext", "@")], at), at);
}

function artifactOf(context: ProjectContext, draft: Draft): Host {
  const { set } = textKeys(() => draft, "name", "type", "classifier", "url");
  const extension = (value: Value, at: Position): Draft => draft.set("ext", value, at);
  return modelHost(context, "an artifact", { set: { ...set, extension } });
}

function newDeclaration(
  context: ProjectContext,
  target: DeclarationTarget,
  where: Position,
): ScriptDeclaration {
  const host = new ScriptDeclaration(target, where);
  if (target.kind === "project") target.project.isDependedOn = true;
  const retarget = (value: Value): void => {
    host.targetConfiguration = value ?? "default";
  };
  const part =
    (key: keyof Coordinate) =>
    (at: Position): Value => {
      if (target.kind === "project") return target.project.host.get(key, at) ?? null;
      return target.kind === "module" ? target.id[key] : null;
    };
  inModel(context, host, {
    get: {
      group: part("group"),
      name: part("name"),
      version: part("version"),
      transitive: () => host.transitive ?? true,
      force: () => host.isForced,
      dependencyProject: () => (target.kind === "project" ? target.project.host : null),
    },
    set: {
      configuration: retarget,
      targetConfiguration: retarget,
      transitive: (value, at) => Object.assign(host, { transitive: isTrue(value, at) }),
    },
    methods: { exclude: ([rule], at) => void host.exclusions.push(exclusionOf(rule, at)) },
    queries: { because: () => undefined },
  });
  if (target.kind !== "module") return host;
  const unlinked = (_: unknown, at: Position): void =>
    void host.options.set("noCreateLinkToCache", true, at);
  const options = ["changing", "unpackToCache", "readonly", "applyUpToDateChecks"];
  return withMembers(host, {
    set: {
      ...textKeys(() => host.options, ...options).set,
      force: (value, at) => Object.assign(host, { isForced: isTrue(value, at) }),
    },
    methods: {
      artifact: ([block], at) =>
        configure(artifactOf(context, host.options.append("artifacts", at)), block),
      noCreateLinkToCache: unlinked,
      noCreateSymlinkToCache: unlinked,
    },
  });
}

function withOptions(
  host: ScriptDeclaration,
  written: Value,
  others: readonly string[],
  at: Position,
): ScriptDeclaration {
  for (const [key, value] of written instanceof Map ? written : []) {
    const name = textOf(key, at);
    if (others.includes(name) || host.set(name, value, at)) continue;
    const hint = "the keys are those of Gradle: group, name, version, configuration and so on";
    throw scriptError(`a dependency has no "${name}"`, at, hint);
  }
  return host;
}

/** From any of Gradle's notations. */
export function declare(context: ProjectContext, written: Value, at: Position): ScriptDeclaration {
  if (written instanceof ScriptDeclaration) return written;
  if (written instanceof Unknown && FILE_COLLECTIONS.test(written.what))
    return newDeclaration(context, { kind: "files" }, at);
  const project = projectBehind(written);
  if (project) return newDeclaration(context, { kind: "project", project }, at);
  const notation = written instanceof Host ? "" : notationOf(written, at);
  const id = parseNotation(textOf(notation, at))?.coordinate;
  if (!id) {
    const hint = "write group:name:version, project(':name') or files(...)";
    throw scriptError("ws cannot read this dependency", at, hint);
  }
  const host = newDeclaration(context, { kind: "module", notation, id }, at);
  return withOptions(host, written, NOTATION_KEYS, at);
}

/** What the project's `files()` and the like call their results. */
const FILE_COLLECTIONS = /^(files|fileTree|gradleApi|localGroovy)\(\)$/;

/** `project(path: ':a', configuration: 'b')` */
export function declareProject(
  context: ProjectContext,
  written: Value,
  at: Position,
): ScriptDeclaration {
  const path = textOf(written instanceof Map ? written.get("path") : written, at);
  const project = projectAt(context, path, at);
  const host = newDeclaration(context, { kind: "project", project }, at);
  return withOptions(host, written, ["path"], at);
}

/** `module("group:name:version") { dependency "..." }` */
export function declareClientModule(
  context: ProjectContext,
  [written = null, block]: readonly Value[],
  where: Position,
): ScriptDeclaration {
  const host = declare(context, written, where);
  const dependencies: ScriptDeclaration[] = [];
  host.clientDependencies = dependencies;
  const add = (made: ScriptDeclaration): void => void dependencies.push(made);
  withMembers(host, {
    methods: {
      dependency: ([one = null, inner], at) => add(configure(declare(context, one, at), inner)),
      dependencies: (args, at) => {
        for (const one of flat(args)) add(declare(context, one, at));
      },
      module: (args, at) => add(declareClientModule(context, args, at)),
    },
  });
  return configure(host, block);
}

/** The `dependencies` of one configuration. */
export class DependencySet extends LiveCollection {
  readonly declarations: ScriptDeclaration[] = [];
  readonly #actions: (() => void)[] = [];

  constructor(
    context: ProjectContext,
    private readonly configuration: string,
  ) {
    super(context, `the dependencies of ${configuration}`, () => [...this.declarations]);
    const add = (args: readonly Value[], at: Position): void => {
      for (const written of flat(args)) this.add(declare(context, written, at));
    };
    const removeAll = ([which = null]: readonly Value[], at: Position): void => {
      const isMeant = (it: ScriptDeclaration): boolean =>
        which instanceof Closure ? isTrue(which.run([it]), at) : flat([which]).includes(it);
      const kept = this.declarations.filter((it) => !isMeant(it));
      this.declarations.splice(0, this.declarations.length, ...kept);
    };
    const clear = (): void => void this.declarations.splice(0);
    withMembers(this, {
      methods: { add, addAll: add, leftShift: add, remove: removeAll, removeAll, clear },
    });
    // In Holy Gradle the set also holds the packed and source dependencies, and here it does not.
    const { method } = this;
    this.method = (name) => {
      if (/^(add|addAll|leftShift)$/.test(name)) return method(name);
      if (name === "all" || name === "whenObjectAdded")
        return (args, at) => {
          context.atEnd.push(() => this.#requireComplete(at));
          return method(name)?.(args, at);
        };
      if (!this.#hasMappings) return method(name);
      return (_, at) => this.#requireComplete(at);
    };
  }

  add(declaration: ScriptDeclaration): void {
    // Gradle takes two dependencies on one configuration of a project as equal, options aside.
    const { target, targetConfiguration } = declaration;
    const isEqual = (it: ScriptDeclaration): boolean =>
      target.kind === "project" &&
      it.target.kind === "project" &&
      it.target.project === target.project &&
      it.targetConfiguration === targetConfiguration;
    if (this.declarations.some(isEqual)) return;
    this.declarations.push(declaration);
    this.announce(declaration);
  }

  beforeResolving(block: Value | undefined, when: "always" | "if empty"): void {
    this.#actions.push(() => {
      const isEmpty = this.declarations.length === 0 && !this.#hasMappings;
      if (block instanceof Closure && (isEmpty || when === "always")) block.run([this], this);
    });
  }

  /** Runs what Gradle runs when the configuration is first resolved. */
  complete(): void {
    for (const action of this.#actions.splice(0)) action();
  }

  get #hasMappings(): boolean {
    return this.context.mappedFrom.has(this.configuration);
  }

  #requireComplete(at: Position): undefined {
    if (!this.#hasMappings) return;
    throw new NotEvaluated(
      `ws cannot list the packed and source dependencies among those of ${this.configuration}`,
      at,
      "go over packedDependencies or sourceDependencies instead",
    );
  }
}
