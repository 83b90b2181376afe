/** The `project` of a script, with Holy Gradle's blocks on it. */

import { join } from "node:path";
import type { SourceControl } from "../../manifest/script.ts";
import { UNSPECIFIED } from "../../model/project.ts";
import { LOOKS_SECRET } from "../../model/secret.ts";
import type { Position } from "../../platform/error.ts";
import { nodesIn, scriptError } from "../groovy/syntax.ts";
import {
  Closure,
  configure,
  furnish,
  Host,
  known,
  textOf,
  Unknown,
  type Value,
} from "../groovy/values.ts";
import { Recorder, sourceOverridesOf, sourceTasksOf } from "./commands.ts";
import { ConfigurationBlocks } from "./configurations.ts";
import type { ScriptContext } from "./context.ts";
import {
  linksOf,
  mirroring,
  packedDefaultsOf,
  packedDependenciesOf,
  packedSettingsOf,
  plainDependenciesOf,
  sourceDependenciesOf,
} from "./dependencies.ts";
import { asPath, plainText } from "./draft.ts";
import { packageArtifactsOf, publishPackagesOf } from "./packages.ts";
import { myCredentials, repositoriesOf } from "./repositories.ts";
import { type JavaSystem, open } from "./system.ts";

export interface ProjectSetting {
  readonly name: string;
  readonly system: JavaSystem;
  /** Undefined in the root's own script. */
  readonly root: ProjectHost | undefined;
  readonly sourceControl: SourceControl | undefined;
  /** From the command line and gradle.properties. */
  property(name: string, at: Position): Value | undefined;
  /** Null, as a reference to a property that is not set. */
  unset(name: string): Value;
  applyScript(file: string, at: Position): void;
  skip(what: string, at: Position, code: unknown): Value;
}

/** Accepts anything, and does nothing. */
function inert(label: string): Host {
  const host = open(new Host(label));
  host.get = () => host;
  host.method = () => () => null;
  return host;
}

export class ProjectHost extends Host {
  /** The closures of `allprojects` and `subprojects`, for the projects that come later. */
  readonly forMembers: Closure[] = [];
  readonly extras = new Map<string, Value>();
  readonly #blocks: ConfigurationBlocks;
  readonly #context: ScriptContext;
  #isGoingOverAll = false;

  constructor(context: ScriptContext, setting: ProjectSetting) {
    super("the project", () => setting.name);
    this.isOpen = true;
    this.extra = this.extras;
    this.#context = context;
    this.#blocks = new ConfigurationBlocks(context);
    const { draft } = context;
    const recorder = new Recorder();
    const lookUp = (name: string, at: Position): Value | undefined => {
      if (this.extras.has(name)) return this.extras.get(name);
      return setting.property(name, at) ?? setting.root?.lend(name, at);
    };
    this.get = lookUp;
    this.set = (name, value, at) =>
      lookUp(name, at) !== undefined && this.extras.set(name, value).size > 0;
    const ext = Object.assign(new Host("ext"), {
      get: lookUp,
      extra: this.extras,
      set: (name: string, value: Value) => this.extras.set(name, value).size > 0,
    });
    const find = ([written]: readonly Value[], at: Position): Value => {
      const name = textOf(written, at);
      const value = this.get(name, at);
      return value === undefined ? setting.unset(name) : value;
    };
    const has = (args: readonly Value[], at: Position): boolean => {
      find(args, at);
      return this.get(textOf(args[0], at), at) !== undefined;
    };
    furnish(ext, {
      methods: {
        has,
        get: find,
        set: ([name, value = null], at) => ext.set(textOf(name, at), value),
      },
    });
    const later = ([block]: readonly Value[]): void =>
      void context.afterwards.push(() => configure(this, block));
    const file = ([path]: readonly Value[], at: Position): Value =>
      path instanceof Unknown ? path : setting.system.file(plainText(asPath(path, at)));
    const packedSettings = packedSettingsOf(context);
    const links = linksOf(context);
    const hosts: Record<string, Host> = {
      ...{
        ext,
        links,
        symlinks: links,
        project: this,
        rootProject: setting.root?.view ?? this,
        my: myCredentials(),
      },
      ...{ gplugins: inert("gplugins"), logger: inert("logger"), properties: ext },
      gradle: open(
        furnish(new Host("gradle"), {
          methods: {
            projectsEvaluated: ([block]) =>
              void context.afterwards.push(() => block instanceof Closure && block.run([])),
          },
        }),
      ),
      repositories: repositoriesOf(context, () => draft),
      configurations: this.#blocks.configurations,
      configurationSets: this.#blocks.sets,
      // As the manual's first example spells it.
      configurationsSets: this.#blocks.sets,
      configurationSetTypes: this.#blocks.types,
      dependencies: plainDependenciesOf(context, this.#blocks),
      dependenciesSettings: furnish(
        new Host("dependenciesSettings"),
        mirroring((at) => draft.child("dependenciesSettings", at), "defaultFailOnVersionConflict"),
      ),
      packedDependencies: packedDependenciesOf(context),
      packedDependenciesDefault: packedDefaultsOf(context),
      packedDependenciesSettings: packedSettings,
      sourceDependencies: sourceDependenciesOf(context),
      sourceDependencyTasks: sourceTasksOf(context),
      sourceOverrides: sourceOverridesOf(context, recorder),
      packageArtifacts: packageArtifactsOf(context, () => this.#isGoingOverAll),
      publishPackages: publishPackagesOf(context, (name, at) => setting.system.variable(name, at)),
    };
    const stated =
      (key: string, usual: Value) =>
      (at: Position): Value =>
        draft.get(key) ?? setting.property(key, at) ?? usual;
    furnish(this, {
      get: {
        ...Object.fromEntries(Object.entries(hosts).map(([name, host]) => [name, () => host])),
        ...{
          name: () => setting.name,
          group: stated("group", ""),
          version: stated("version", UNSPECIFIED),
          description: stated("description", null),
        },
        projectDir: () => context.file("."),
        buildDir: () => context.file("build"),
        rootDir: () => context.file(setting.root?.dir ?? "."),
        sourceControl: (at) => sourceControlOf(setting.sourceControl, at),
      },
      set: {
        ...mirroring(() => draft, "group", "version", "description").set,
        unpackedDependenciesCache: (value, at) =>
          packedSettings.set("unpackedDependenciesCacheDir", value, at),
      },
      methods: {
        ...{
          file,
          uri: ([path], at) => context.path(path, at),
          afterEvaluate: later,
          hasProperty: has,
          findProperty: find,
        },
        ...{ println: () => null, print: () => null, buildscript: () => null },
        ...{
          property: (args, at) => this.#require(args, at),
          getProperty: (args, at) => this.#require(args, at),
        },
        allprojects: ([block], at) => this.#everywhere(block, true, at),
        subprojects: ([block], at) => this.#everywhere(block, false, at),
        configure: ([target, block]) =>
          void [target].flat().map((each) => configure(each ?? null, block)),
        exec: ([block], at) => recorder.exec(block) ?? setting.skip("exec", at, []),
        project: ([path, block], at) =>
          block instanceof Closure
            ? setting.skip(`project("${textOf(path, at)}")`, at, block.code)
            : new Unknown("another project", at),
        apply: ([options], at) => {
          const from = options instanceof Map ? options.get("from") : undefined;
          if (from !== undefined) setting.applyScript(plainText(asPath(from, at)), at);
        },
      },
    });
  }

  get dir(): string {
    return this.#context.dir;
  }

  /** The root as another project's script sees it: to be read, not changed. */
  get view(): Host {
    const view = new Host("rootProject", this.text);
    const ext = Object.assign(new Host("ext"), {
      get: (name: string, at: Position) => this.lend(name, at),
    });
    view.get = (name, at) =>
      name === "ext"
        ? ext
        : /^(name|group|version|projectDir|rootDir)$/.test(name)
          ? this.get(name, at)
          : this.lend(name, at);
    return furnish(view, {
      methods: {
        hasProperty: ([name], at) => view.get(textOf(name, at), at) !== undefined,
        file: ([path], at) => this.#context.file(join(this.dir, textOf(path, at))),
      },
    });
  }

  /** An extra property for another project, unless its name suggests a secret. */
  lend(name: string, at: Position): Value | undefined {
    return this.extras.has(name) && LOOKS_SECRET.test(name)
      ? new Unknown(`the secret in ${name}`, at)
      : this.extras.get(name);
  }

  finish(): void {
    // The list can grow while it is run.
    for (const action of this.#context.afterwards) action();
    this.#blocks.finish();
  }

  #require([name]: readonly Value[], at: Position): Value {
    const value = this.get(textOf(name, at), at);
    if (value !== undefined) return value;
    throw scriptError(
      `the property "${textOf(name, at)}" is not set`,
      at,
      `pass -P${textOf(name, at)}=..., or set it in gradle.properties`,
    );
  }

  #everywhere(block: Value | undefined, includingThis: boolean, at: Position): void {
    const closure = known(block, at);
    if (!(closure instanceof Closure)) return;
    // The manual's way to pin every source dependency. The other projects are not known yet.
    this.#isGoingOverAll = [...nodesIn(closure.code)].some(
      (it) => it.kind === "name" && it.name === "addPinnedSourceDependency",
    );
    if (!this.#isGoingOverAll) this.forMembers.push(closure);
    if (includingThis) configure(this, closure);
    this.#isGoingOverAll = false;
  }
}

function sourceControlOf(facts: SourceControl | undefined, at: Position): Value {
  if (!facts) return new Unknown("sourceControl", at);
  const { protocol, url = null, revision = null, hasLocalChanges } = facts;
  return furnish(new Host("sourceControl"), {
    get: {
      protocol: () => protocol,
      url: () => url,
      revision: () => revision,
      hasLocalChanges: () => hasLocalChanges,
    },
  });
}
