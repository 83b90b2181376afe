/** Holy Gradle's `packedDependencies` and `sourceDependencies`, and their settings. */
import { resolve } from "node:path";
import { mapToSet } from "../../model/configuration-set.ts";
import { parseCoordinate } from "../../model/coordinate.ts";
import { parseMapping } from "../../model/mapping.ts";
import type { Position } from "../../platform/error.ts";
import { type Members, withMembers } from "../groovy/members.ts";
import { scriptError } from "../groovy/syntax.ts";
import { Host, isTrue, textOf, type Value } from "../groovy/values.ts";
import { SetHost } from "./configuration-sets.ts";
import { ConfigurationHost, type Configurations } from "./configurations.ts";
import { Container } from "./container.ts";
import { flagKeys, flat, inModel, modelHost, type ProjectContext, textKeys } from "./context.ts";
import { exclusionOf } from "./declarations.ts";
import { type Draft, plainText } from "./draft.ts";

const PACKED_FLAGS = {
  unpackToCache: true,
  readonly: true,
  applyUpToDateChecks: false,
  transitive: true,
  changing: false,
};

function mappingMethods(
  context: ProjectContext,
  { sets }: Configurations,
  draft: Draft,
): NonNullable<Members["methods"]> {
  const configuration = (args: readonly Value[], at: Position): void => {
    draft.add("configuration", flat(args), at);
    const clauses = flat(args).flatMap((it) => parseMapping(textOf(it, at)) ?? []);
    for (const name of clauses.flatMap(({ from }) => from)) context.mappedFrom.add(name);
  };
  const configurationSet = (args: readonly Value[], at: Position): void => {
    const [options, from, to] = args[0] instanceof Map ? args : [undefined, ...args];
    if (!(to instanceof SetHost)) {
      const hint = "ws.yaml says configurationSet: { from: main, to: LIB_64 }";
      throw scriptError("configurationSet takes a set, and then a set type", at, hint);
    }
    const name = textOf(from, at);
    const set = from instanceof ConfigurationHost ? undefined : sets.elements.get(name);
    const isExported = options instanceof Map && isTrue(options.get("export"), at);
    const mapping = draft.append("configurationSet", at).set("from", name, at);
    mapping.set("to", to.typeNameIn(context, at), at).set("prefix", to.prefix ?? null, at);
    if (isExported) mapping.set("export", true, at);
    const source = set instanceof SetHost && set.named ? set.model(at) : name;
    for (const each of mapToSet(source, to.model(at), isExported))
      context.mappedFrom.add(each.from);
    // A set of the same name may still come.
    context.atEnd.push(() => {
      if (from instanceof ConfigurationHost && sets.elements.has(name))
        mapping.set("from", null, at).set("fromConfiguration", name, at);
    });
  };
  return { configuration, configurationSet };
}

function withPackedOptions(host: Host, draft: (at: Position) => Draft): Host {
  const unlinked = (_: unknown, at: Position): void =>
    void draft(at).set("noCreateLinkToCache", true, at);
  withMembers(host, flagKeys(draft, PACKED_FLAGS));
  return withMembers(host, {
    // A settings.gradle in an unpacked module serves only Gradle.
    set: { createSettingsFile: () => null },
    methods: {
      noCreateLinkToCache: unlinked,
      noCreateSymlinkToCache: unlinked,
      exclude: ([rule], at) => void draft(at).add("exclude", [exclusionOf(rule, at)], at),
    },
  });
}

export function packedDependenciesOf(
  context: ProjectContext,
  configurations: Configurations,
): Container {
  return new Container(context, "packedDependencies", (name, position) => {
    const draft = context.draft.child("packedDependencies", position).child(name, position);
    context.atEnd.push(() => {
      if (draft.fields.has("configuration") || draft.fields.has("configurationSet")) return;
      draft.list("configuration", position);
      context.warn({
        message: `${name} has no mapping, so nothing is fetched for it`,
        position,
        hint: 'add: configuration "own->theirs"',
      });
    });
    const id = (): ReturnType<typeof parseCoordinate> =>
      parseCoordinate(plainText(draft.get("dependency") ?? ""));
    const { get, set } = textKeys(() => draft, "dependency");
    const host = inModel(context, new Host(`the packed dependency ${name}`, () => name), {
      get: {
        ...get,
        groupName: () => id()?.group ?? null,
        dependencyName: () => id()?.name ?? null,
        versionStr: () => id()?.version ?? null,
      },
      set,
      methods: mappingMethods(context, configurations, draft),
    });
    return withPackedOptions(host, () => draft);
  });
}

export function packedDefaultsOf(context: ProjectContext): Host {
  return withPackedOptions(modelHost(context, "packedDependenciesDefault", {}), (at) =>
    context.draft.child("packedDependenciesDefault", at),
  );
}

function refuseIfTrue(option: string, hint: string): (value: Value, at: Position) => void {
  return (value, at) => {
    if (isTrue(value, at)) throw scriptError(`${option} is gone, from Holy Gradle too`, at, hint);
  };
}

export function packedSettingsOf(context: ProjectContext): Host {
  const draft = (at: Position): Draft => context.draft.child("packedDependenciesSettings", at);
  return modelHost(context, "packedDependenciesSettings", {
    set: {
      unpackedDependenciesCacheDir: (value, at) =>
        draft(at).set("unpackedDependenciesCacheDir", context.pathOf(value, at), at),
      useRelativePathFromIvyXml: refuseIfTrue(
        "useRelativePathFromIvyXml",
        "remove it, and declare a module to choose its path",
      ),
    },
  });
}

export class SourceDependencyHost extends Host {
  /** Absolute. */
  readonly dir: string;

  constructor(context: ProjectContext, name: string) {
    super(`the source dependency ${name}`, () => name);
    const { dir } = name.startsWith("/") ? context.build.root : context;
    this.dir = resolve(dir, `./${name}`);
  }
}

export function sourceDependenciesOf(
  context: ProjectContext,
  configurations: Configurations,
): Container {
  return new Container(context, "sourceDependencies", (name, where) => {
    const draft = context.draft.child("sourceDependencies", where).child(name, where);
    const overruled =
      (key: string) =>
      (_: Value, position: Position): void =>
        context.warn({
          message: `the ${key} in the publishing block of ${name} is not used`,
          position,
          hint: "a source dependency is published under its own group and version",
        });
    const methods = mappingMethods(context, configurations, draft);
    const publishing = modelHost(context, "publishing", {
      set: { group: overruled("group"), version: overruled("version") },
      methods,
    });
    const { get, set } = textKeys(() => draft, "branch", "credentialBasis");
    const url =
      (key: string) =>
      (value: Value, at: Position): Draft =>
        draft.set(key, context.pathOf(value, at), at);
    const host = new SourceDependencyHost(context, name);
    return inModel(context, host, {
      get: { ...get, publishing: () => publishing, absolutePath: () => context.file(host.dir) },
      set: {
        ...set,
        git: url("git"),
        hg: url("hg"),
        svn: url("svn"),
        // A checkout holds all that an export would.
        export: () => null,
        usePublishedVersion: refuseIfTrue(
          "usePublishedVersion",
          "make it a packed dependency, and use sourceOverrides to work on its source",
        ),
      },
      methods,
    });
  });
}
