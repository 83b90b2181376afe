/** `packageArtifacts` and `publishPackages`. */
import { UNSPECIFIED } from "../../model/project.ts";
import { DEFAULT_CREDENTIAL } from "../../model/secret.ts";
import type { Position } from "../../platform/error.ts";
import {
  Closure,
  configure,
  furnish,
  Host,
  type Members,
  Reference,
  textOf,
  type Value,
} from "../groovy/values.ts";
import { Container } from "./container.ts";
import { flat, type ScriptContext } from "./context.ts";
import { mirroring } from "./dependencies.ts";
import { asPath, type Draft, plainText } from "./draft.ts";
import { repositoriesOf } from "./repositories.ts";

function fileSetMembers(
  context: ScriptContext,
  draft: Draft,
): Required<Pick<Members, "set" | "methods">> {
  const patterns =
    (key: string) =>
    (args: readonly Value[], at: Position): void =>
      void draft.add(
        key,
        flat(args).map((it) => asPath(it, at)),
        at,
      );
  return {
    set: {
      to: (value, at) => draft.set("to", asPath(value, at), at),
      from: (value, at) => draft.set("from", context.path(value, at), at),
    },
    methods: { include: patterns("include"), exclude: patterns("exclude") },
  };
}

/** `everyProject` tells whether the script is going over all projects just now. */
function buildScriptOf(draft: Draft, everyProject: () => boolean): Host {
  const add = ([text]: readonly Value[], at: Position): void => {
    const hasDependencies =
      draft.fields.has("pinnedSourceDependencies") || draft.fields.has("packedDependencies");
    // The text is Groovy, which means nothing in a ws.yaml.
    const lines = textOf(text, at)
      .split("\n")
      .map((line) => `# ${line.replace(/^\s*\/\/ ?/, "")}`.trimEnd());
    draft.add(hasDependencies ? "bottom" : "top", lines, at);
  };
  return furnish(new Host("includeBuildScript"), {
    set: { generateSettingsFileForSubprojects: () => null, createDefaultSettingsFile: () => null },
    methods: {
      add,
      addPinnedSourceDependency: (args, at) => {
        if (everyProject()) draft.fields.delete("pinnedSourceDependencies");
        draft.add("pinnedSourceDependencies", everyProject() ? ["*"] : flat(args), at);
      },
      addPackedDependency: ([name, ...mappings], at) => {
        const packed = draft.child("packedDependencies", at);
        packed.list(textOf(name, at), at);
        packed.add(textOf(name, at), flat(mappings), at);
      },
      addIvyRepository: ([url = null, credential = DEFAULT_CREDENTIAL], at) =>
        void draft
          .append("ivyRepositories", at)
          .set("ivy", url, at)
          .set("credentials", credential, at),
    },
  });
}

export function packageArtifactsOf(context: ScriptContext, everyProject: () => boolean): Container {
  return new Container("packageArtifacts", (name, where) => {
    const draft = context.draft.child("packageArtifacts", where).child(name, where);
    const { set, methods } = fileSetMembers(context, draft);
    const own = mirroring(() => draft, "configuration");
    const from = ([dir = null, block]: readonly Value[], at: Position): void => {
      if (!(block instanceof Closure)) return void set.from?.(dir, at);
      const part = draft.append("contents", at).set("from", context.path(dir, at), at);
      configure(furnish(new Host("from"), fileSetMembers(context, part)), block);
    };
    const includeTextFile = ([file, block]: readonly Value[], at: Position): void => {
      const [files, path] = [draft.child("includeTextFile", at), plainText(asPath(file, at))];
      files.list(path, at);
      configure(
        furnish(new Host("includeTextFile"), {
          methods: { add: (lines, line) => void files.add(path, lines, line) },
        }),
        block,
      );
    };
    return furnish(new Host(`the package ${name}`, () => name), {
      get: {
        configuration: () => draft.get("configuration") ?? name,
        includeBuildScript: (at) =>
          buildScriptOf(draft.child("includeBuildScript", at), everyProject),
      },
      set: { ...set, ...own.set, createDefaultSettingsFile: () => null },
      methods: { ...methods, from, includeTextFile, includeSettingsFile: () => null },
    });
  });
}

function orUnspecified(version: Value): Value {
  if (!(version instanceof Reference)) return version;
  return new Reference(
    version.value ?? UNSPECIFIED,
    version.template.replace(/\}$/, `:-${UNSPECIFIED}}`),
  );
}

export function publishPackagesOf(
  context: ScriptContext,
  variable: (name: string, at: Position) => Value,
): Host {
  const { draft } = context;
  const own = (at: Position): Draft => draft.child("publishPackages", at);
  const repositories = repositoriesOf(context, own);
  return furnish(new Host("publishPackages"), {
    get: { repositories: () => repositories },
    set: {
      group: (value, at) => draft.set("group", value, at),
      nextVersionNumber: (value, at) =>
        value instanceof Closure
          ? context.afterwards.push(() => draft.set("version", value.run([]), at))
          : draft.set("version", value, at),
      nextVersionNumberAutoIncrementFile: (value, at) =>
        own(at).set("nextVersionNumberAutoIncrementFile", context.path(value, at), at),
      nextVersionNumberEnvironmentVariable: (name, at) =>
        draft.set("version", orUnspecified(variable(textOf(name, at), at)), at),
    },
  });
}
