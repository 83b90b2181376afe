/** The `gradle` of a script: the lifecycle hooks of a build, at which its listeners are run. */
import type { Position } from "../platform/error.ts";
import { allProjectsOf, type ProjectContext } from "./dsl/context.ts";
import { ExtraProperties } from "./dsl/extra-properties.ts";
import { configureAll, listener } from "./dsl/project-tree.ts";
import { open, withMembers } from "./groovy/members.ts";
import { reachOfMember } from "./groovy/reach.ts";
import { scriptError } from "./groovy/syntax.ts";
import { Closure, Host, Unknown, type Value } from "./groovy/values.ts";
import type { Runtime } from "./script-world.ts";

const HOOKS = [
  "settingsEvaluated",
  "projectsLoaded",
  "beforeProject",
  "afterProject",
  "projectsEvaluated",
] as const;
type Hook = (typeof HOOKS)[number];

export class GradleObject {
  readonly host = open(new Host("gradle"));
  /** Undefined while the settings are being read. */
  root: ProjectContext | undefined;
  readonly #listeners = new Map<Hook, ((subject: Value) => void)[]>();

  constructor(runtime: Runtime) {
    const { speculation } = runtime;
    const extras = new ExtraProperties({
      speculation,
      source: { get: () => undefined, unset: () => null },
      beforeSet: (at) => runtime.requireMayChangeRoot("gradle.ext", at),
      beforeLending: (value, ifChanged) => runtime.lend(value, ifChanged),
      hidesSecrets: () => runtime.hidesSecrets,
    });
    const listen =
      (hook: Hook) =>
      ([block]: readonly Value[], at: Position): void => {
        const { cause } = speculation;
        if (!cause) this.#on(hook, listener(block, at));
        else if (block instanceof Closure) speculation.tryClosure(cause.reaching("model"), block);
      };
    const overProjects =
      (pick: (root: ProjectContext) => ProjectContext[]) =>
      ([block]: readonly Value[], at: Position): Value => {
        const run = (): void =>
          configureAll(this.root ? pick(this.root).map((it) => it.host) : [], block, at);
        if (this.root) run();
        else {
          speculation.requireCertainty("the projects", at);
          this.#on("projectsLoaded", run);
        }
        return this.root?.host ?? null;
      };
    const refuseListener = (_: unknown, at: Position): never => {
      const hint = "use gradle.beforeProject, gradle.afterProject or gradle.projectsEvaluated";
      const message = "this listener is handed the projects, and ws does not evaluate it";
      throw scriptError(message, at, hint);
    };
    this.host.get = (name, at) => extras.get(name, at);
    this.host.set = (name, value, at) =>
      extras.get(name, at) !== undefined && extras.set(name, value, at);
    this.host.beforeChange = (at) => speculation.requireCertainty("the build", at);
    this.host.reachOf = (name) => reachOfMember("plugin", name);
    withMembers(this.host, {
      get: {
        ext: () => extras.host,
        gradle: () => this.host,
        rootProject: (at) => this.root?.host ?? new Unknown("the root project", at, "model"),
      },
      queries: {
        ...Object.fromEntries(HOOKS.map((hook) => [hook, listen(hook)])),
        allprojects: overProjects(allProjectsOf),
        rootProject: overProjects((root) => [root]),
        addProjectEvaluationListener: refuseListener,
        addBuildListener: refuseListener,
      },
    });
  }

  /** A listener that is added meanwhile is not called. */
  announce(hook: Hook, subject: Value = this.host): void {
    for (const call of this.#listeners.get(hook) ?? []) call(subject);
  }

  #on(hook: Hook, call: (subject: Value) => void): void {
    this.#listeners.set(hook, [...(this.#listeners.get(hook) ?? []), call]);
  }
}
