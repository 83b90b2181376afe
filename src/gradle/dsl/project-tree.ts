/** How a script gets at the other projects of the build, and at the moments when they are run. */
import type { Position } from "../../platform/error.ts";
import { configure, type Members } from "../groovy/members.ts";
import { Closure, type Host, known, textOf, type Value } from "../groovy/values.ts";
import { allProjectsOf, flat, type ProjectContext } from "./context.ts";

const projectsByHost = new WeakMap<Host, ProjectContext>();

export function projectBehind(value: Value): ProjectContext | undefined {
  return projectsByHost.get(value as Host);
}

function findProject(from: ProjectContext, path: string): ProjectContext | undefined {
  let project: ProjectContext | undefined = path.startsWith(":") ? from.build.root : from;
  for (const name of path.split(":").filter(Boolean))
    project = project?.children.find((it) => it.name === name);
  return project;
}

export function projectAt(from: ProjectContext, path: string, at: Position): ProjectContext {
  return findProject(from, path) ?? from.build.placeholder(path, at);
}

export function configureAll(
  targets: readonly Value[],
  block: Value | undefined,
  at: Position,
): void {
  for (const target of targets) configure(known(target, at), known(block, at));
}

/** A listener of Gradle's is called with the object, which does not become its delegate. */
export function listener(block: Value | undefined, at: Position): (subject: Value) => void {
  const closure = known(block, at);
  return (subject) => void (closure instanceof Closure && closure.run([subject]));
}

export function projectTreeMembers(context: ProjectContext): Members {
  const { build, host } = context;
  projectsByHost.set(host, context);
  const all = (): Host[] => allProjectsOf(context).map((it) => it.host);
  const children = (): ProjectContext[] =>
    allProjectsOf(context).filter((it) => it.parent === context);
  const hook =
    (moment: (() => void)[]) =>
    ([block]: readonly Value[], at: Position): void => {
      const call = listener(block, at);
      // What a listener changes is checked when it runs, so a fetched script may add one anywhere.
      const { cause } = build.speculation;
      if (!cause) moment.push(() => call(host));
      else if (block instanceof Closure)
        build.speculation.tryClosure(cause, block, undefined, [host]);
    };
  const evaluate = (project: ProjectContext, at: Position): Host => {
    build.speculation.requireCertainty("the order of the projects", at);
    build.bookkeeping(() => build.evaluate(project));
    return project.host;
  };
  return {
    get: {
      project: () => host,
      rootProject: () => build.root.host,
      parent: () => context.parent?.host ?? null,
      path: () => context.path,
      depth: () => context.path.split(":").filter(Boolean).length,
      allprojects: all,
      subprojects: () => all().slice(1),
      childProjects: () => new Map<Value, Value>(children().map((it) => [it.name, it.host])),
    },
    queries: {
      allprojects: ([block], at) => configureAll(all(), block, at),
      subprojects: ([block], at) => configureAll(all().slice(1), block, at),
      configure: ([targets = null, block], at) => {
        configureAll(Array.isArray(targets) ? flat(targets) : [targets], block, at);
        return targets;
      },
      project: ([path, block], at) =>
        configure(projectAt(context, textOf(path, at), at).host, block),
      findProject: ([path], at) => findProject(context, textOf(path, at))?.host ?? null,
      beforeEvaluate: hook(context.beforeScript),
      afterEvaluate: hook(context.afterScript),
      evaluationDependsOn: ([path], at) => evaluate(projectAt(context, textOf(path, at), at), at),
      evaluationDependsOnChildren: (_, at) => children().map((child) => evaluate(child, at)),
    },
  };
}
