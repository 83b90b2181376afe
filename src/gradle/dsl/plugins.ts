/** `apply`, `plugins { }` and `buildscript { }`. */
import { join } from "node:path";
import type { Position } from "../../platform/error.ts";
import {
  configure,
  inert,
  type Members,
  openHost,
  underNames,
  withMembers,
} from "../groovy/members.ts";
import { scriptError } from "../groovy/syntax.ts";
import { Closure, Host, textOf, Unknown, type Value } from "../groovy/values.ts";
import type { Configurations } from "./configurations.ts";
import { flat, type ProjectContext } from "./context.ts";
import { pathText } from "./draft.ts";
import { pluginBlock } from "./plugin-blocks.ts";
import type { Tasks } from "./tasks.ts";

/** The configurations of Gradle's own plugins, each with those that it extends. */
const BASE = { archives: [], default: [] };
const JAVA = {
  ...BASE,
  compile: [],
  runtime: ["compile"],
  compileOnly: [],
  implementation: ["compile"],
  runtimeOnly: [],
  testCompile: ["compile"],
  testRuntime: ["runtime", "testCompile"],
  testCompileOnly: [],
  testImplementation: ["implementation", "testCompile"],
  testRuntimeOnly: ["runtimeOnly"],
  default: ["runtime", "implementation", "runtimeOnly"],
};
const CORE_PLUGINS = new Map<string, Readonly<Record<string, readonly string[]>>>([
  ["base", BASE],
  ...["java", "groovy", "scala", "application", "war"].map((id) => [id, JAVA] as const),
]);

/** Plugins that cannot come from the build's own buildSrc. */
const KNOWN_IDS =
  /^(org\.gradle\.|intrepid|devenv|unit-test|my-credentials|artifactory|custom-gradle|(ivy|maven)-publish$|maven$|idea$|eclipse$|c$|cpp$)/;

export function pluginMembers(
  context: ProjectContext,
  configurations: Configurations,
  tasks: Tasks,
): Members {
  const { build, host } = context;
  const applied = new Set<string>();
  const applyPlugin = (plugin: Value | undefined, at: Position): void => {
    const id = plugin instanceof Unknown ? undefined : textOf(plugin, at);
    const made = CORE_PLUGINS.get(id ?? "");
    const buildSrc = context.file(join(build.root.dir, "buildSrc")) as Host;
    if (id === undefined || (!made && !KNOWN_IDS.test(id) && buildSrc.get("directory", at)))
      throw scriptError(
        "this plugin is code of the build's own, which ws does not evaluate",
        at,
        "it is handed the project; do what it does in a script, and use `apply from:`",
      );
    if (applied.has(id)) return;
    if (made) host.beforeChange?.(at);
    if (made && ![...applied].some((it) => CORE_PLUGINS.has(it)))
      host.set("status", "integration", at);
    for (const name of made ? ["clean", "assemble", "check", "build"] : []) tasks.addPlain(name);
    if (!build.speculation.cause) applied.add(id);
    for (const [name, parents] of Object.entries(made ?? {}))
      configurations.extend(name, parents, at);
  };
  const from = (scripts: Value, at: Position): void => {
    for (const script of flat([scripts]))
      build.applyScript(host, context.dir, pathText(script, at), at);
  };
  const apply = ([options]: readonly Value[], at: Position): void => {
    const action = withMembers(new Host("apply"), { set: { from, plugin: applyPlugin } });
    if (options instanceof Closure) return void configure(action, options);
    for (const [key, value] of options instanceof Map ? options : [[options ?? null, null]])
      if (!action.set(textOf(key, at), value ?? null, at))
        throw scriptError(`ws cannot apply "${textOf(key, at)}"`, at, "write from: or plugin:");
  };
  const plugins = withMembers(pluginBlock("plugins", []), {
    queries: {
      apply: ([plugin], at) => applyPlugin(plugin, at),
      id: ([plugin], at) => applyPlugin(plugin, at) ?? inert("a plugin"),
      hasPlugin: ([id], at) => {
        if (id instanceof Unknown) return id;
        if (applied.has(textOf(id, at))) return true;
        return CORE_PLUGINS.has(textOf(id, at)) ? false : new Unknown("the plugins in use", at);
      },
    },
  });
  // Its repositories and dependencies serve only the script, but its `ext` is the project's.
  const ignored = inert("buildscript");
  const names = ["repositories", "dependencies", "configurations", "gplugins"];
  const buildscript = openHost("buildscript", {
    get: underNames(names, () => ignored),
    queries: underNames(names, () => null),
  });
  return {
    get: {
      plugins: () => plugins,
      pluginManager: () => plugins,
      buildscript: () => buildscript,
      gplugins: () => ignored,
    },
    queries: { apply, gplugins: () => null },
  };
}
