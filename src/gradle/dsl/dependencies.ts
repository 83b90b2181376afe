/** `packedDependencies`, `sourceDependencies`, `dependencies`, `links` and their settings. */
import { posix } from "node:path";
import { parseNotation } from "../../model/coordinate.ts";
import type { Position } from "../../platform/error.ts";
import { scriptError } from "../groovy/syntax.ts";
import {
  Closure,
  concatenate,
  configure,
  furnish,
  Host,
  isTrue,
  type Members,
  textOf,
  type Value,
} from "../groovy/values.ts";
import { type ConfigurationBlocks, exclusionOf, SetHost } from "./configurations.ts";
import { Container } from "./container.ts";
import { flat, type ScriptContext } from "./context.ts";
import { asPath, type Draft, plainText } from "./draft.ts";

/** Keys that a script and ws.yaml spell alike. */
export function mirroring(
  draft: (at: Position) => Draft,
  ...keys: string[]
): Required<Pick<Members, "get" | "set">> {
  return {
    get: Object.fromEntries(keys.map((key) => [key, (at: Position) => draft(at).get(key)])),
    set: Object.fromEntries(
      keys.map((key) => [key, (value: Value, at: Position) => draft(at).set(key, value, at)]),
    ),
  };
}

function mappingMethods(draft: Draft): NonNullable<Members["methods"]> {
  return {
    configuration: (args, at) => void draft.add("configuration", flat(args), at),
    configurationSet: (args, at) => {
      const [options, from, to] = args[0] instanceof Map ? args : [undefined, ...args];
      if (!(to instanceof SetHost))
        throw scriptError(
          "configurationSet takes a set, and then a set type",
          at,
          "ws.yaml says configurationSet: { from: main, to: LIB_64 }",
        );
      const mapping = draft
        .append("configurationSet", at)
        .set("from", textOf(from, at), at)
        .set("to", to.type ?? null, at)
        .set("prefix", to.prefix ?? null, at);
      if (options instanceof Map && isTrue(options.get("export"), at))
        mapping.set("export", true, at);
    },
  };
}

function withPackedOptions(host: Host, draft: (at: Position) => Draft): Host {
  const unlinked = (_: unknown, at: Position): void =>
    void draft(at).set("noCreateLinkToCache", true, at);
  return furnish(host, {
    ...mirroring(
      draft,
      "unpackToCache",
      "readonly",
      "applyUpToDateChecks",
      "transitive",
      "changing",
    ),
    methods: {
      noCreateLinkToCache: unlinked,
      noCreateSymlinkToCache: unlinked,
      exclude: ([rule], at) => void draft(at).add("exclude", [exclusionOf(rule, at)], at),
    },
  });
}

export function packedDependenciesOf(context: ScriptContext): Container {
  return new Container("packedDependencies", (name, position) => {
    const draft = context.draft.child("packedDependencies", position).child(name, position);
    context.afterwards.push(() => {
      if (draft.fields.has("configuration") || draft.fields.has("configurationSet")) return;
      draft.list("configuration", position);
      context.warn({
        message: `${name} has no mapping, so nothing is fetched for it`,
        position,
        hint: 'add: configuration "own->theirs"',
      });
    });
    const host = furnish(new Host(`the packed dependency ${name}`, () => name), {
      ...mirroring(() => draft, "dependency"),
      methods: mappingMethods(draft),
    });
    return withPackedOptions(host, () => draft);
  });
}

export function packedDefaultsOf({ draft }: ScriptContext): Host {
  return withPackedOptions(new Host("packedDependenciesDefault"), (at) =>
    draft.child("packedDependenciesDefault", at),
  );
}

export function packedSettingsOf({ draft, path }: ScriptContext): Host {
  const refuse = (value: Value, at: Position): void => {
    if (isTrue(value, at))
      throw scriptError(
        "useRelativePathFromIvyXml is gone, from Holy Gradle too",
        at,
        "remove it, and declare a module to choose its path",
      );
  };
  const cacheDir = (value: Value, at: Position): Draft =>
    draft
      .child("packedDependenciesSettings", at)
      .set("unpackedDependenciesCacheDir", path(value, at), at);
  return furnish(new Host("packedDependenciesSettings"), {
    set: { unpackedDependenciesCacheDir: cacheDir, useRelativePathFromIvyXml: refuse },
  });
}

export function sourceDependenciesOf(context: ScriptContext): Container {
  return new Container("sourceDependencies", (name, where) => {
    const draft = context.draft.child("sourceDependencies", where).child(name, where);
    const overruled =
      (key: string) =>
      (_: Value, position: Position): void =>
        context.warn({
          message: `the ${key} in the publishing block of ${name} is not used`,
          position,
          hint: "a source dependency is published under its own group and version",
        });
    const publishing = furnish(new Host("publishing"), {
      set: { group: overruled("group"), version: overruled("version") },
      methods: mappingMethods(draft),
    });
    const { get, set } = mirroring(() => draft, "branch", "credentialBasis");
    const url =
      (key: string) =>
      (value: Value, at: Position): Draft =>
        draft.set(key, context.path(value, at), at);
    const gone = (value: Value, at: Position): void => {
      if (isTrue(value, at))
        throw scriptError(
          "usePublishedVersion is gone, from Holy Gradle too",
          at,
          "make it a packed dependency, and use sourceOverrides to work on its source",
        );
    };
    return furnish(new Host(`the source dependency ${name}`, () => name), {
      get: { ...get, publishing: () => publishing },
      set: { ...set, git: url("git"), hg: url("hg"), svn: url("svn"), usePublishedVersion: gone },
      methods: mappingMethods(draft),
    });
  });
}

function notationOf(value: Value, at: Position): Value {
  if (!(value instanceof Map)) return value;
  const part = (key: string, lead: string): Value[] =>
    value.has(key) ? [lead, value.get(key) ?? null] : [];
  return concatenate(
    [
      value.get("group") ?? "",
      ...part("name", ":"),
      ...part("version", ":"),
      ...part("classifier", ":"),
      ...part("ext", "@"),
    ],
    at,
  );
}

/** Gradle's own block. Each dependency is taken for a packed one, at its module's name. */
export function plainDependenciesOf(
  context: ScriptContext,
  { configurations }: ConfigurationBlocks,
): Host {
  const declare = (
    configuration: string,
    args: readonly Value[],
    at: Position,
  ): Host | undefined => {
    const made = flat(args)
      .filter((it) => !(it instanceof Closure))
      .map((written) => {
        const notation = notationOf(written, at);
        const id =
          written instanceof Host ? undefined : parseNotation(textOf(notation, at))?.coordinate;
        if (!id)
          throw scriptError(
            "ws reads only dependencies of the form group:name:version",
            at,
            "ws.yaml says packedDependencies for a module, sourceDependencies for a project",
          );
        const all = context.draft.child("packedDependencies", at);
        const isTaken = (path: string): boolean =>
          all.fields.has(path) &&
          plainText(all.child(path, at).get("dependency") ?? "") !== textOf(notation, at);
        const draft = all
          .child(
            [id.name, `${id.name}-${id.version}`].find((it) => !isTaken(it)) ??
              `${id.name}-${configuration}`,
            at,
          )
          .set("dependency", notation, at);
        const host = withPackedOptions(new Host(`the dependency ${id.name}`), () => draft);
        let target: Value =
          written instanceof Map ? (written.get("configuration") ?? "default") : "default";
        const retarget = (value: Value): void => {
          target = value;
        };
        const force = (value: Value): unknown =>
          isTrue(value, at) &&
          context.draft
            .child("dependenciesSettings", at)
            .add("force", [`${id.group}:${id.name}:${id.version}`], at);
        furnish(host, { set: { targetConfiguration: retarget, force } });
        for (const key of ["transitive", "changing", "force"])
          if (written instanceof Map && written.has(key))
            host.set(key, written.get(key) ?? null, at);
        configure(host, args.at(-1));
        draft.add("configuration", [`${configuration}->${textOf(target, at)}`], at);
        return host;
      });
    return made[0];
  };
  const host = new Host("dependencies");
  host.method = (name) =>
    configurations.get(name, context.draft.at) instanceof Host
      ? (args, at) => declare(name, args, at)
      : undefined;
  return furnish(host, {
    methods: { add: ([name, ...rest], at) => declare(textOf(name, at), rest, at) },
  });
}

export function linksOf(context: ScriptContext, folder = ""): Host {
  const to = (args: readonly Value[], at: Position): void => {
    for (const target of flat(args).map((it) => plainText(asPath(it, at)))) {
      if (folder)
        context.draft
          .append("links", at)
          .set("at", posix.join(folder, posix.basename(target)), at)
          .set("to", posix.join(folder, target), at);
      else context.draft.add("links", [target], at);
    }
  };
  const from = ([dir, block]: readonly Value[], at: Position): Host =>
    configure(linksOf(context, posix.join(folder, plainText(asPath(dir, at)))), block);
  return furnish(new Host("links"), { methods: { to, from } });
}
