/** `sourceDependencyTasks` and `sourceOverrides`. The commands that they name are not run here. */
import { resolve } from "node:path";
import type { Position } from "../../platform/error.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import { configure, withMembers } from "../groovy/members.ts";
import { scriptError } from "../groovy/syntax.ts";
import { Closure, Host, itemsOf, textOf, type Value } from "../groovy/values.ts";
import { Container } from "./container.ts";
import { flat, modelHost, type ProjectContext } from "./context.ts";
import { type Draft, plainText } from "./draft.ts";

export function sourceTasksOf(context: ProjectContext): Container {
  return new Container(context, "sourceDependencyTasks", (name, where) => {
    const tasks = context.draft.child("sourceDependencyTasks", where);
    const invoke = (args: readonly Value[], at: Position): Host => {
      const step = tasks.append(name, at).add("invoke", flat(args), at);
      const mode = (onFailure: string) => (): void => void step.set("onFailure", onFailure, at);
      const methods = {
        failImmediately: mode("failImmediately"),
        failAtEnd: mode("failAtEnd"),
        ignoreFailures: mode("ignoreFailures"),
        ignoreFailure: mode("ignoreFailures"),
      };
      return modelHost(context, "an invocation", { methods });
    };
    return modelHost(context, `the task ${name}`, {
      set: { description: () => null },
      methods: { invoke },
    });
  });
}

interface Execution {
  command: Value[];
  dir?: Value;
}

/** Notes what `exec { }` would run, while an `ivyFileGenerator` is being read. */
export class Recorder {
  executions: Execution[] | undefined;

  /** Undefined outside a generator. */
  exec(block: Value | undefined): Value | undefined {
    if (!this.executions) return undefined;
    const execution: Execution = { command: [""] };
    this.executions.push(execution);
    const add = (args: readonly Value[]): void => void execution.command.push(...flat(args));
    const replace = (args: readonly Value[]): unknown =>
      Object.assign(execution, { command: flat(args) }) && undefined;
    const host = withMembers(new Host("exec"), {
      set: {
        workingDir: (dir) => Object.assign(execution, { dir }),
        executable: (it) => execution.command.splice(0, 1, it),
        args: (it) => add([it]),
        commandLine: (it) => replace([it]),
      },
      methods: { args: add, commandLine: replace },
    });
    return configure(host, block);
  }
}

function readGenerator(
  context: ProjectContext,
  recorder: Recorder,
  handler: Host,
  draft: Draft,
  generator: Value,
  at: Position,
): void {
  const refuse = (problem: string): Error =>
    scriptError(
      `this ivyFileGenerator ${problem}`,
      at,
      "ws.yaml says ivyFileGenerator: [program, argument], which runs in the override's folder",
    );
  if (!(generator instanceof Closure)) throw refuse("is no closure");
  const executions: Execution[] = [];
  recorder.executions = executions;
  const files = itemsOf(generator.run([handler]), at);
  recorder.executions = undefined;
  const from = resolve(context.dir, plainText(draft.get("from") ?? ""));
  const within = (value: Value | undefined): string =>
    portableRelative(from, resolve(context.dir, textOf(value, at)));
  const [execution, another] = executions;
  // ws reads the folder's own script, in place of running Holy Gradle on it.
  if (execution && /(^|[/\\])(gw|gradlew?)(\.bat)?$/.test(textOf(execution.command[0], at))) return;
  if (another || (execution && within(execution.dir ?? ".") !== "."))
    throw refuse("runs several commands, or one in another folder");
  if (files.length !== 2) throw refuse("does not return two files");
  if (execution) draft.add("ivyFileGenerator", execution.command, at);
  const paths = files.map(within);
  if (paths.join() !== "build/publications/ivy/ivy.xml,all-dependencies.xml")
    draft.set("ivyFile", paths[0] ?? "", at).set("allDependenciesFile", paths[1] ?? "", at);
}

export function sourceOverridesOf(context: ProjectContext, recorder: Recorder): Container {
  return new Container(context, "sourceOverrides", (name, where) => {
    const draft = context.draft.child("sourceOverrides", where).child(name, where);
    const host: Host = modelHost(context, `the override ${name}`, {
      get: {
        from: () => context.file(plainText(draft.get("from") ?? "")),
        dependency: () => draft.get("dependency"),
        project: () => context.host,
      },
      set: {
        dependency: (value, at) => draft.set("dependency", value, at),
        from: (value, at) => draft.set("from", context.pathOf(value, at), at),
        ivyFileGenerator: (value, at) =>
          context.atEnd.push(() => readGenerator(context, recorder, host, draft, value, at)),
      },
    });
    return host;
  });
}
