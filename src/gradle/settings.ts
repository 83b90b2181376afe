/** settings.gradle and settings-subprojects.txt: which projects a build has. */

import { basename, join, resolve } from "node:path";
import { getOrCreate } from "../platform/collections.ts";
import type { Position } from "../platform/error.ts";
import { flat, inModel } from "./dsl/context.ts";
import { pathText } from "./dsl/draft.ts";
import type { ExtraProperties } from "./dsl/extra-properties.ts";
import { FileHost, type JavaSystem } from "./dsl/system.ts";
import { configure, inert, open } from "./groovy/members.ts";
import type { Speculation } from "./groovy/speculation.ts";
import { scriptError } from "./groovy/syntax.ts";
import { Host, textOf, type Value } from "./groovy/values.ts";

export const SUBPROJECTS_FILE = "settings-subprojects.txt";

/**
 * How a project came into the build: by `include`, as the parent of one that was included, by a
 * line of settings-subprojects.txt, or as a source dependency.
 */
export type Membership = "included" | "parent" | "listed" | "checkout";

export class ProjectDescriptor {
  readonly children: ProjectDescriptor[] = [];
  buildFileName: string | undefined;

  constructor(
    public name: string,
    public dir: string,
    public membership: Membership,
    readonly at: Position,
    readonly parent?: ProjectDescriptor,
  ) {
    parent?.children.push(this);
  }

  get path(): string {
    return this.parent ? `${this.parent.path.replace(/^:$/, "")}:${this.name}` : ":";
  }

  /** This one, and all below it. */
  get all(): ProjectDescriptor[] {
    return [this, ...this.children.flatMap((it) => it.all)];
  }

  /** Holy Gradle puts every source dependency directly below the root, wherever it lies. */
  addCheckout(dir: string, membership: Membership): void {
    if (this.all.some((it) => it.dir === dir)) return;
    new ProjectDescriptor(basename(dir), dir, membership, this.at, this);
  }
}

/** The folders in settings-subprojects.txt. */
export function listedFolders(text: string, rootDir: string): string[] {
  const lines = text.split("\n").map((line) => line.trim());
  const folders = lines.filter((line) => line && !line.startsWith("#"));
  return folders.map((line) => resolve(rootDir, line.replaceAll("\\", "/")));
}

export interface SettingsContext {
  readonly root: ProjectDescriptor;
  readonly system: JavaSystem;
  readonly speculation: Speculation;
  readonly extras: ExtraProperties;
  readonly gradle: Host;
  applyScript(settings: Host, written: string, at: Position): void;
}

/** The `settings` that settings.gradle stands for. */
export function settingsHost(context: SettingsContext): Host {
  const { root, system, speculation, extras } = context;
  const guard = { beforeChange: speculation.requireCertainty.bind(speculation) };
  const hosts = new Map<ProjectDescriptor, Host>();
  const hostOf = (project: ProjectDescriptor): Host =>
    getOrCreate(hosts, project, () =>
      inModel(guard, new Host("a project of the settings", () => project.path), {
        get: {
          name: () => project.name,
          path: () => project.path,
          projectDir: () => system.file(project.dir),
          buildFileName: () => project.buildFileName ?? "build.gradle",
          buildFile: () => system.file(join(project.dir, project.buildFileName ?? "build.gradle")),
          parent: () => (project.parent ? hostOf(project.parent) : null),
          children: () => project.children.map(hostOf),
        },
        set: {
          name: (name, at) => Object.assign(project, { name: textOf(name, at) }),
          projectDir: (dir, at) => {
            const moved = resolve(root.dir, pathText(dir, at));
            if (project === root && moved !== root.dir) {
              const hint = "put settings.gradle beside its script";
              throw scriptError("ws cannot move the root project", at, hint);
            }
            project.dir = moved;
          },
          buildFileName: (name, at) => Object.assign(project, { buildFileName: textOf(name, at) }),
        },
      }),
    );
  // Gradle finds a project by the path that it has now, and places it by the one that it is given.
  const include = (written: string, at: Position): void => {
    let [project, dir] = [root, root.dir];
    for (const part of written.split(":").filter(Boolean)) {
      const [parent, folder] = [project, resolve(dir, part.replaceAll("\\", "/"))];
      project =
        parent.children.find((it) => it.name === part || it.dir === folder) ??
        new ProjectDescriptor(basename(folder), folder, "parent", at, parent);
      dir = folder;
    }
    project.membership = "included";
  };
  const including =
    (prefix: string) =>
    (args: readonly Value[], at: Position): void => {
      for (const path of flat(args)) include(prefix + pathText(path, at), at);
    };
  const find = (which: Value | undefined, at: Position): Host | undefined => {
    const path = `:${pathText(which, at).replace(/^:/, "")}`;
    const isMeant = (it: ProjectDescriptor): boolean =>
      which instanceof FileHost
        ? it.dir === which.path
        : it.path === path || (path.includes("/") && it.dir === resolve(root.dir, path.slice(1)));
    const project = root.all.find(isMeant);
    return project && hostOf(project);
  };
  const project = ([which, block]: readonly Value[], at: Position): Host => {
    const found = find(which, at);
    if (found) return configure(found, block);
    const message = `the project "${textOf(which, at)}" is not included`;
    throw scriptError(message, at, "include it before this line");
  };
  const here = (): Value => system.file(".");
  const settings: Host = open(new Host("the settings"));
  settings.get = (name, at) => extras.get(name, at);
  settings.reachOf = (name) => (/^[A-Z]/.test(name) ? "nothing" : "plugin");
  return inModel(guard, settings, {
    get: {
      rootProject: () => hostOf(root),
      settings: () => settings,
      settingsDir: here,
      rootDir: here,
      ext: () => extras.host,
      gradle: () => context.gradle,
      logger: () => inert("logger"),
    },
    methods: {
      include: including(""),
      includeFlat: including("../"),
      includeBuild: (_, at) => {
        const hint = "name the modules that it stands in for under sourceOverrides";
        throw scriptError("ws does not read includeBuild", at, hint);
      },
    },
    queries: {
      project,
      findProject: ([which], at) => find(which, at) ?? null,
      hasProperty: ([name], at) => extras.has(textOf(name, at), at),
      file: ([path], at) => system.file(pathText(path, at)),
      apply: ([options], at) => {
        const from = options instanceof Map ? options.get("from") : undefined;
        for (const it of flat(from ? [from] : []))
          context.applyScript(settings, pathText(it, at), at);
      },
      println: () => null,
      // These say where Gradle's plugins come from.
      buildscript: () => null,
      pluginManagement: () => null,
    },
  });
}
