/** A build. Its projects can change each other, so they are evaluated in Gradle's order. */
import { resolve } from "node:path";
import type { Position } from "../platform/error.ts";
import { allProjectsOf, type ProjectContext, type ScriptContext } from "./dsl/context.ts";
import { finishProjects, runDeferred } from "./finish-project.ts";
import { GradleObject } from "./gradle-object.ts";
import { GradleProject, type ProjectFiles } from "./gradle-project.ts";
import type { Speculation } from "./groovy/speculation.ts";
import type { Host } from "./groovy/values.ts";
import type { ScriptFiles } from "./script-files.ts";
import { type Runtime, ScriptWorld } from "./script-world.ts";
import { ProjectDescriptor } from "./settings.ts";

export class GradleBuild implements ScriptContext {
  readonly speculation: Speculation;
  readonly lifecycle: GradleObject;
  readonly gradle: Host;
  /** By the paths that scripts used for projects which the build lacks. */
  readonly placeholders = new Map<string, GradleProject>();
  readonly projects: GradleProject[] = [];

  constructor(
    private readonly runtime: Runtime,
    private readonly files: ScriptFiles,
  ) {
    this.speculation = runtime.speculation;
    this.lifecycle = new GradleObject(runtime);
    this.gradle = this.lifecycle.host;
  }

  get root(): GradleProject {
    return this.projects[0] as GradleProject;
  }

  get running(): ProjectContext {
    return this.projects.find(({ world }) => world === this.runtime.stack.at(-1)) ?? this.root;
  }

  /** A project comes after its parent. */
  add(descriptor: ProjectDescriptor, files: ProjectFiles, world: ScriptWorld): void {
    const parent = this.projects.find((it) => it.descriptor === descriptor.parent);
    const project = this.bookkeeping(
      () => new GradleProject(descriptor, files, world, parent, this),
    );
    parent?.children.push(project);
    this.projects.push(project);
  }

  /** Returns the projects that count, the root first. */
  configure(): GradleProject[] {
    this.lifecycle.root = this.root;
    this.lifecycle.announce("projectsLoaded");
    const projects = allProjectsOf(this.root) as [GradleProject, ...GradleProject[]];
    for (const project of projects) this.evaluate(project);
    this.lifecycle.announce("projectsEvaluated");
    for (const project of projects) runDeferred(project);
    const counting = finishProjects(projects);
    this.speculation.runLaterChecks();
    return counting;
  }

  evaluate(project: GradleProject): void {
    if (project.isEvaluated) return;
    project.isEvaluated = true;
    const { host, world, files, functions } = project;
    this.lifecycle.announce("beforeProject", host);
    for (const call of [...project.beforeScript]) call();
    for (const script of [files.script, ...files.userScripts])
      world.interpreter.run(script, host, functions);
    this.lifecycle.announce("afterProject", host);
    for (const call of [...project.afterScript]) call();
  }

  placeholder(path: string, at: Position): ProjectContext {
    const known = this.placeholders.get(path);
    if (known) return known;
    const descriptor = new ProjectDescriptor(path.replace(/.*:/, ""), "", "checkout", at);
    const files = {
      scriptFile: at.file,
      hasScript: false,
      isScripted: false,
      script: [],
      userScripts: [],
      properties: new Map(),
      sourceControl: undefined,
    };
    const world = new ScriptWorld(this.runtime, this.root.dir, "fetched");
    const project = this.bookkeeping(
      () => new GradleProject(descriptor, files, world, this.root, this),
    );
    this.placeholders.set(path, project);
    return project;
  }

  /** It runs as a part of the script that applies it, and its paths stay relative to `dir`. */
  applyScript(subject: Host, dir: string, written: string, at: Position): void {
    const world = this.runtime.stack.at(-1) as ScriptWorld;
    const near = world.trust === "root" ? undefined : [world.dir, this.runtime.rootDir];
    const script = this.files.applied(resolve(dir, written), written, near, at);
    world.budget.nested(at, () => world.interpreter.run(script, subject));
  }

  noteSkipped(what: string, at: Position): void {
    if (!this.speculation.cause) this.runtime.stack.at(-1)?.noteSkipped({ what, at });
  }

  bookkeeping<T>(work: () => T): T {
    const { stack } = this.runtime;
    this.runtime.stack = [];
    try {
      return this.speculation.certainly(work);
    } finally {
      this.runtime.stack = stack;
    }
  }
}
