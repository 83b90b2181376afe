/** Gradle's own `dependencies { }`, and the entries of ws.yaml that it amounts to. */
import { isDeepStrictEqual } from "node:util";
import { toPlain } from "../../manifest/tree.ts";
import { parseNotation } from "../../model/coordinate.ts";
import { matchesWildcard } from "../../model/wildcard.ts";
import type { Position } from "../../platform/error.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import { configure, withMembers } from "../groovy/members.ts";
import { scriptError } from "../groovy/syntax.ts";
import { Closure, concatenate, type Host, textOf, Unknown, type Value } from "../groovy/values.ts";
import type { ConfigurationHost, Configurations } from "./configurations.ts";
import { flat, modelHost, type ProjectContext } from "./context.ts";
import {
  declare,
  declareClientModule,
  declareProject,
  type ScriptDeclaration,
} from "./declarations.ts";
import { Draft, plainText } from "./draft.ts";

export function dependencyHandlerOf(context: ProjectContext, configurations: Configurations): Host {
  const add = (name: string, args: readonly Value[], at: Position): Value => {
    const configuration = configurations.find(name);
    if (!configuration)
      throw scriptError(`there is no configuration "${name}"`, at, "declare it before this line");
    const written = flat(args).filter((it) => !(it instanceof Closure));
    const made = written.map((it) => configure(declare(context, it, at), args.at(-1)));
    for (const declaration of made) configuration.dependencies.add(declaration);
    return made[0] ?? null;
  };
  const host = modelHost(context, "dependencies", {});
  host.method = (name) => {
    if (!configurations.find(name)) return undefined;
    return (args, at) => {
      host.beforeChange?.(at);
      return add(name, args, at);
    };
  };
  const ofGradle = (name: string) => (_: unknown, at: Position) => new Unknown(`${name}()`, at);
  return withMembers(host, {
    methods: { add: ([name, ...rest], at) => add(textOf(name, at), rest, at) },
    queries: {
      create: ([written = null, block], at) => configure(declare(context, written, at), block),
      module: (args, at) => declareClientModule(context, args, at),
      // With just a path it is the project itself, whose `version` a script may want.
      project: ([written = null, block], at) =>
        written instanceof Map || block
          ? configure(declareProject(context, written, at), block)
          : context.host.method("project")?.([written], at),
      gradleApi: ofGradle("gradleApi"),
      localGroovy: ofGradle("localGroovy"),
    },
  });
}

/** A declaration as it takes effect: a client module's dependencies become declarations too. */
interface Effective {
  readonly declaration: ScriptDeclaration;
  readonly exclusions: readonly string[];
  readonly transitive: boolean | undefined;
}

function isExcluded({ target }: ScriptDeclaration, exclusions: readonly string[]): boolean {
  if (target.kind !== "module") return false;
  return exclusions.some((rule) => matchesWildcard(rule, `${target.id.group}:${target.id.name}`));
}

function unfold(
  declaration: ScriptDeclaration,
  follows: boolean,
  inherited: readonly string[],
): Effective[] {
  const { clientDependencies, transitive } = declaration;
  const exclusions = [...inherited, ...declaration.exclusions];
  if (!clientDependencies) return [{ declaration, exclusions, transitive }];
  const followed = follows && transitive !== false ? clientDependencies : [];
  const kept = followed.filter((it) => !isExcluded(it, exclusions));
  return [
    { declaration, exclusions: [], transitive: false },
    ...kept.flatMap((it) => unfold(it, follows, exclusions)),
  ];
}

/** A client module's dependencies become direct ones, which `transitive = false` cannot drop. */
function followsClientModules(
  configurations: Configurations,
  configuration: ConfigurationHost,
  { clientDependencies = [], at }: ScriptDeclaration,
): boolean {
  const differs = (other: ConfigurationHost): boolean =>
    other.isTransitive !== configuration.isTransitive &&
    configurations.hierarchyOf(other).includes(configuration);
  const other = clientDependencies.length > 0 && configurations.all.find(differs);
  if (!other) return configuration.isTransitive;
  const message = `this client module is in ${other.name} too, which differs in being transitive`;
  throw scriptError(message, at, "declare it in each of the two configurations");
}

/** The entries of `packedDependencies` or `projectDependencies`, by their key. */
class Entries {
  readonly #byKey = new Map<string, Draft[]>();

  /** Takes over the entries that the block has already. */
  constructor(
    private readonly draft: Draft,
    private readonly block: string,
  ) {
    for (const [key, { content }] of draft.find(block)?.fields ?? [])
      this.#byKey.set(key, [content as Draft]);
  }

  notationAt(key: string): string | undefined {
    const [first] = this.#byKey.get(key) ?? [];
    return first && plainText(first.get("dependency") ?? "");
  }

  /** Entries that differ only in their mappings become one. */
  add(key: string, entry: Draft, mapping: Value): void {
    const optionsOf = (it: Draft): unknown => ({
      ...(toPlain(it.toTree("references", "")) as object),
      configuration: undefined,
    });
    const entries = this.#byKey.get(key) ?? [];
    const same = entries.find((it) => isDeepStrictEqual(optionsOf(it), optionsOf(entry)));
    (same ?? entry).add("configuration", [mapping], entry.at);
    const all = same ? entries : [...entries, entry];
    this.#byKey.set(key, all);
    const [first = entry] = all;
    const { fields } = this.draft.child(this.block, entry.at);
    fields.set(key, { at: first.at, content: all.length > 1 ? all : first });
  }
}

/** The module's name, unless another module, version or file of it appears there. */
function pathFor(entries: Entries, notation: string, configuration: string): string {
  const { coordinate, classifier, ext } = parseNotation(notation) ?? {};
  const { group, name, version } = coordinate ?? {};
  const isFree = (path: string): boolean => (entries.notationAt(path) ?? notation) === notation;
  const rival = parseNotation(entries.notationAt(`${name}-<version>`) ?? notation);
  const isOtherVersion =
    rival?.coordinate.group === group && rival?.classifier === classifier && rival?.ext === ext;
  if (isFree(`${name}`)) return `${name}`;
  if (isOtherVersion) return `${name}-<version>`;
  const fullName = [name, group, version, classifier, ext].filter(Boolean).join("-");
  const byVersion = rival?.coordinate.version === version ? [] : [`${name}-${version}`];
  return [...byVersion, `${name}-${configuration}`].find(isFree) ?? fullName;
}

/** Each dependency on a module is taken for a packed one. Its options hold only where it stands. */
export function writeDependencies(context: ProjectContext, configurations: Configurations): void {
  const packed = new Entries(context.draft, "packedDependencies");
  const projects = new Entries(context.draft, "projectDependencies");
  const declared = configurations.all.flatMap((configuration) =>
    configuration.dependencies.declarations.map((declaration) => ({ configuration, declaration })),
  );
  for (const each of declared.sort((a, b) => a.declaration.serial - b.declaration.serial)) {
    const { name } = each.configuration;
    const follows = followsClientModules(configurations, each.configuration, each.declaration);
    for (const { declaration, exclusions, transitive } of unfold(each.declaration, follows, [])) {
      const { target, at, options } = declaration;
      const entry = new Draft(at);
      if (target.kind === "module") entry.set("dependency", target.notation, at);
      entry.set("transitive", transitive ?? null, at).add("exclude", exclusions, at);
      for (const key of options.fields.keys()) entry.inherit(options, key);
      const mapping = concatenate([`${name}->`, declaration.targetConfiguration], at);
      if (target.kind === "module")
        packed.add(pathFor(packed, plainText(target.notation), name), entry, mapping);
      else if (target.kind === "project" && target.project.dir !== "")
        projects.add(portableRelative(context.dir, target.project.dir), entry, mapping);
    }
  }
}
