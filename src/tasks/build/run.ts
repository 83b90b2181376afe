import type { Program, VariantBuild } from "../../native/ninja/generator.ts";
import type { BuildPlan } from "../../native/plan/build-plan.ts";
import { requireRunner } from "../../native/toolchains/runner.ts";
import { WsError } from "../../platform/error.ts";
import { runProcess } from "../../platform/process/run.ts";
import { suggest } from "../../platform/text/wording.ts";
import type { Session } from "../../session/session.ts";
import { type BuildRequest, buildThen } from "./build.ts";

/** The addressed project's own programs come before those of the projects behind it. */
function programNamed(
  { programs }: VariantBuild,
  focus: string,
  name: string | undefined,
): Program {
  const named = programs.filter(
    (it) => name === undefined || [it.name, `${it.project.name}:${it.name}`].includes(name),
  );
  const own = named.filter(({ project }) => project.dir === focus);
  const [program, ...rivals] = own.length > 0 ? own : named;
  if (program && rivals.length === 0) return program;
  if (!program) {
    const message =
      name === undefined ? "there is no executable to run" : `there is no executable "${name}"`;
    const known = programs.map((it) => it.name);
    throw new WsError("usage.arguments", message, { hint: suggest(name ?? "", known) });
  }
  const names = [program, ...rivals].map((it) =>
    name ? `${it.project.name}:${it.name}` : it.name,
  );
  throw new WsError("usage.arguments", "several executables could be meant", {
    hint: `name one: ${names.join(", ")}`,
  });
}

/** Builds a program and runs it in the current folder. Returns its exit code. */
export async function run(
  session: Session,
  request: BuildRequest,
  name: string | undefined,
  args: readonly string[],
): Promise<number> {
  const goalsOf = (variant: VariantBuild, focus: string): string[] => [
    programNamed(variant, focus, name).goal,
  ];
  const start = async ({ variantBuilds, focus }: BuildPlan): Promise<{ code: number }> => {
    const [variant] = variantBuilds;
    if (!variant) {
      const message = "ws does not know the programs that another build system makes";
      throw new WsError("usage.arguments", message, { hint: "`ws env` puts them on the PATH" });
    }
    const runner = requireRunner(variant.runner, variant.variant);
    const command = [...runner, programNamed(variant, focus, name).file, ...args];
    return { code: await runProgram(session, request, command) };
  };
  const order = { request, purpose: "build", goalsOf } as const;
  return (await buildThen(session, order, () => ({ code: 0 }), start)).code;
}

/** With a watch, the first change of an input ends it. */
async function runProgram(
  session: Session,
  request: BuildRequest,
  command: string[],
): Promise<number> {
  const outdated = new AbortController();
  request.watch?.change().then(
    () => outdated.abort(),
    () => outdated.abort(),
  );
  const { env } = session.settings;
  const { code, signal } = await runProcess({ command, env, show: "all", stop: outdated.signal });
  if (outdated.signal.aborted) return 0;
  if (signal) session.emit({ type: "notice", message: `the program ended with ${signal}` });
  return code;
}
