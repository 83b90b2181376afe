/** settings.gradle and settings-subprojects.txt: the root's name, and the projects that it includes. */
import type { Position } from "../platform/error.ts";
import { flat } from "./dsl/context.ts";
import type { JavaSystem } from "./dsl/system.ts";
import { open } from "./dsl/system.ts";
import { nodesIn, type Statement, scriptError } from "./groovy/syntax.ts";
import { furnish, Host, textOf, type Value } from "./groovy/values.ts";

export const SUBPROJECTS_FILE = "settings-subprojects.txt";

export interface GradleSettings {
  name?: string;
  /** Each project's folder, by its Gradle path. */
  readonly projects: Map<string, { folder: string; readonly at: Position }>;
}

/** Holy Gradle's generated block only reads the list of subprojects, which ws does itself. */
export function withoutGeneratedBlock(script: readonly Statement[]): Statement[] {
  const mentions = (code: unknown, test: (text: string) => boolean): boolean =>
    [...nodesIn(code)].some(
      (it) =>
        (it.kind === "literal" && test(String(it.value))) || (it.kind === "name" && test(it.name)),
    );
  const generated = new Set<string>();
  return script.filter((statement) => {
    if (!mentions(statement, (text) => /subprojects\.txt/.test(text) || generated.has(text)))
      return true;
    for (const name of statement.kind === "declare" ? statement.names : []) generated.add(name);
    return false;
  });
}

export function settingsHost(settings: GradleSettings, system: JavaSystem): Host {
  const keyOf = (path: Value | undefined, at: Position): string =>
    textOf(path, at).replace(/^:/, "");
  const including =
    (prefix: string) =>
    (args: readonly Value[], at: Position): void => {
      for (const key of flat(args).map((it) => keyOf(it, at)))
        settings.projects.set(key, { folder: prefix + key.replace(/[:\\]/g, "/"), at });
    };
  const project = ([path]: readonly Value[], at: Position): Host => {
    const entry = settings.projects.get(keyOf(path, at));
    if (!entry)
      throw scriptError(
        `the project "${textOf(path, at)}" is not included`,
        at,
        "include it before this line",
      );
    return open(
      furnish(new Host("a project"), {
        set: { projectDir: (dir) => Object.assign(entry, { folder: textOf(dir, at) }) },
      }),
    );
  };
  const rootProject = open(
    furnish(new Host("rootProject"), {
      get: { name: () => settings.name ?? null },
      set: { name: (name, at) => Object.assign(settings, { name: textOf(name, at) }) },
    }),
  );
  const here = (): Value => system.file(".");
  return open(
    furnish(new Host("settings"), {
      get: { rootProject: () => rootProject, settingsDir: here, rootDir: here },
      methods: {
        include: including(""),
        includeFlat: including("../"),
        project,
        file: ([path], at) => system.file(textOf(path, at)),
        println: () => null,
      },
    }),
  );
}
