/** The `project` of a script, with Gradle's and Holy Gradle's blocks on it. */
import type { SourceControl } from "../../manifest/script.ts";
import { UNSPECIFIED } from "../../model/project.ts";
import type { Position } from "../../platform/error.ts";
import { inert, open, withMembers } from "../groovy/members.ts";
import { Closure, Host, type Method, textOf, Unknown, type Value } from "../groovy/values.ts";
import { Recorder, sourceOverridesOf, sourceTasksOf } from "./commands.ts";
import { Configurations } from "./configurations.ts";
import { allProjectsOf, flagKeys, inModel, modelHost, type ProjectContext } from "./context.ts";
import {
  packedDefaultsOf,
  packedDependenciesOf,
  packedSettingsOf,
  sourceDependenciesOf,
} from "./dependencies.ts";
import { dependencyHandlerOf } from "./dependency-handler.ts";
import { pathText } from "./draft.ts";
import { linksOf } from "./links.ts";
import { packageArtifactsOf } from "./packages.ts";
import { pluginBlock } from "./plugin-blocks.ts";
import { pluginMembers } from "./plugins.ts";
import { addProperties, type PropertySetting } from "./project-properties.ts";
import { projectTreeMembers } from "./project-tree.ts";
import { addPublishing, VERSION_FILE, versionFromFile } from "./publishing.ts";
import { myCredentials, repositoriesOf } from "./repositories.ts";
import { Tasks } from "./tasks.ts";

/** Members of Gradle's projects that ws lacks, and by which a script could change anything. */
const BACK_DOORS =
  /^(metaClass|asDynamicObject|convention|services|invokeMethod|evaluate|run|binding)$/;

/** As in Gradle, a property of such a name is the value that the project starts with. */
export const STARTING_VALUES = ["group", "version", "description", "status"];

export interface ProjectSetting extends PropertySetting {
  readonly sourceControl: SourceControl | undefined;
  readonly scriptFile: string;
  /** False where only a ws.yaml, or nothing yet, knows the project's group and version. */
  readonly hasOwnIdentity: boolean;
}

/** The parts of a project that are written down only when the whole build has been configured. */
export interface ProjectParts {
  readonly configurations: Configurations;
  readonly tasks: Tasks;
}

/** Gradle's: the names of the projects above it. */
export function usualGroupOf({ parent, build }: ProjectContext): string {
  return parent ? [build.root.name, ...parent.path.split(":").filter(Boolean)].join(".") : "";
}

export function buildProject(context: ProjectContext, setting: ProjectSetting): ProjectParts {
  const { host } = context;
  const parts = { configurations: new Configurations(context), tasks: new Tasks(context) };
  inModel(context, open(host));
  host.fallback = (name) => parts.tasks.find(name);
  host.reachOf = (name) => {
    if (BACK_DOORS.test(name)) return "model";
    // A class, or a plugin whose `project` is not Gradle's.
    return /^(?!DevEnv$)[A-Z]|^(ant|idea|eclipse)$/.test(name) ? "nothing" : "plugin";
  };
  addProperties(context, setting);
  addIdentity(context, setting);
  addFiles(context, setting);
  addBlocks(context, parts);
  addPublishing(context);
  withMembers(host, projectTreeMembers(context));
  withMembers(host, pluginMembers(context, parts.configurations, parts.tasks));
  return parts;
}

function addIdentity(context: ProjectContext, { extras, hasOwnIdentity }: ProjectSetting): void {
  const { draft } = context;
  const usual = (key: string, value: Value, at: Position): Value =>
    hasOwnIdentity ? value : new Unknown(`the ${key} of the project ${context.name}`, at);
  const statusOf = (at: Position): Value =>
    draft.find("publishPackages")?.get("status") ?? usual("status", "release", at);
  const setVersion = (value: Value, at: Position): void => {
    draft.find("publishPackages")?.fields.delete(VERSION_FILE);
    draft.set("version", value, at);
  };
  withMembers(context.host, {
    get: {
      name: () => context.name,
      group: (at) => draft.get("group") ?? usual("group", usualGroupOf(context), at),
      version: (at) =>
        versionFromFile(context, at) ?? draft.get("version") ?? usual("version", UNSPECIFIED, at),
      description: () => draft.get("description"),
      status: statusOf,
    },
    set: {
      group: (value, at) => draft.set("group", value, at),
      version: setVersion,
      description: (value, at) => draft.set("description", value, at),
      status: (value, at) => draft.child("publishPackages", at).set("status", value, at),
    },
  });
  for (const key of hasOwnIdentity ? STARTING_VALUES : []) {
    const value = extras.get(key, draft.at);
    if (value !== undefined) context.host.set(key, textOf(value, draft.at), draft.at);
  }
}

function addFiles(context: ProjectContext, { sourceControl, scriptFile }: ProjectSetting): void {
  const { speculation } = context.build;
  const file = ([path]: readonly Value[], at: Position): Value =>
    path instanceof Unknown ? path : context.file(pathText(path, at));
  let buildDir = context.file("build");
  const setBuildDir = (value: Value, at: Position): void => {
    buildDir = speculation.assigned(buildDir, file([value], at));
  };
  const collection =
    (name: string): Method =>
    (args, at) => {
      const cause = new Unknown(`${name}()`, at);
      for (const block of args.filter((it) => it instanceof Closure))
        speculation.tryClosure(cause, block, pluginBlock(name));
      return cause;
    };
  const { set } = context.host;
  context.host.set = (name, value, at) =>
    name === "buildDir" ? (setBuildDir(value, at) ?? true) : set(name, value, at);
  withMembers(context.host, {
    get: {
      projectDir: () => context.file("."),
      rootDir: () => context.file(context.build.root.dir),
      buildDir: () => buildDir,
      buildFile: () => context.file(scriptFile),
      sourceControl: (at) => sourceControlOf(sourceControl, at),
    },
    queries: {
      file,
      files: collection("files"),
      fileTree: collection("fileTree"),
      uri: ([path], at) =>
        path instanceof Unknown || /^\w\w+:/.test(textOf(path, at))
          ? path
          : file([path ?? null], at),
    },
  });
}

function addBlocks(context: ProjectContext, { configurations, tasks }: ProjectParts): void {
  const { draft, build } = context;
  const recorder = new Recorder();
  const packedSettings = packedSettingsOf(context);
  const links = linksOf(context);
  const conflicts = flagKeys((at) => draft.child("dependenciesSettings", at), {
    defaultFailOnVersionConflict: true,
  });
  const hosts: Record<string, Host> = {
    links,
    symlinks: links,
    my: myCredentials(),
    logger: inert("logger"),
    tasks: tasks.host,
    repositories: repositoriesOf(context, () => draft),
    configurations: configurations.container,
    configurationSets: configurations.sets,
    // As the manual's first example spells it.
    configurationsSets: configurations.sets,
    configurationSetTypes: configurations.types,
    dependencies: dependencyHandlerOf(context, configurations),
    dependenciesSettings: modelHost(context, "dependenciesSettings", conflicts),
    packedDependencies: packedDependenciesOf(context, configurations),
    packedDependenciesDefault: packedDefaultsOf(context),
    packedDependenciesSettings: packedSettings,
    sourceDependencies: sourceDependenciesOf(context, configurations),
    sourceDependencyTasks: sourceTasksOf(context),
    sourceOverrides: sourceOverridesOf(context, recorder),
    packageArtifacts: packageArtifactsOf(context),
  };
  const exec = ([block]: readonly Value[], at: Position): Value => {
    const recorded = recorder.exec(block);
    if (recorded !== undefined) return recorded;
    const cause = new Unknown("exec", at);
    build.noteSkipped(cause.what, at);
    if (block instanceof Closure)
      build.speculation.tryClosure(cause, block, pluginBlock("exec", []));
    return cause;
  };
  withMembers(context.host, {
    get: {
      ...Object.fromEntries(Object.entries(hosts).map(([name, it]) => [name, () => it])),
      gradle: () => build.gradle,
    },
    set: {
      unpackedDependenciesCache: (value, at) =>
        packedSettings.set("unpackedDependenciesCacheDir", value, at),
    },
    queries: {
      println: () => null,
      print: () => null,
      getTasksByName: ([name], at) =>
        allProjectsOf(context).map(({ host }) =>
          (host.get("tasks", at) as Host).method("named")?.([name ?? null], at),
        ),
      task: (args, at) => tasks.declare(args, at),
      exec,
    },
  });
}

function sourceControlOf(facts: SourceControl | undefined, at: Position): Value {
  if (!facts) return new Unknown("sourceControl", at);
  const { protocol, url = null, revision = null, hasLocalChanges } = facts;
  return withMembers(new Host("sourceControl"), {
    get: {
      protocol: () => protocol,
      url: () => url,
      revision: () => revision,
      hasLocalChanges: () => hasLocalChanges,
    },
  });
}
