/** Runs one test program and reads what it reports. However it ends badly, a test has failed. */
import { stripVTControlCharacters } from "node:util";
import { readJunit, type TestCase } from "../../formats/junit.ts";
import type { Framework, TestSettings } from "../../model/native.ts";
import { matchesWildcard } from "../../model/wildcard.ts";
import { readIfPresent, remove } from "../../platform/fs/files.ts";
import { type Completion, runProcess } from "../../platform/process/run.ts";
import type { Program } from "../ninja/generator.ts";
import { requireWorkingDir } from "./test-settings.ts";

export interface Suite {
  readonly name: string;
  readonly project: string;
  readonly variant: string;
  readonly ignoreFailures: boolean;
  readonly cases: readonly TestCase[];
  readonly output: string;
}

/** The tests of one program, or of a project that another system builds. */
export interface PendingSuite {
  readonly name: string;
  readonly projectDir: string;
  readonly variant: string;
  /** `report` is a free path. Undefined if there is nothing to run. */
  run(filters: readonly string[], report: string): Promise<Suite | undefined>;
}

export interface SuiteRun {
  readonly variant: string;
  readonly runner: readonly string[];
  readonly env: NodeJS.ProcessEnv;
  /** Each is a program's name, `Suite`, or `Suite.case`; `*` stands for any text. */
  readonly filters: readonly string[];
  /** A free path for the framework's report. */
  readonly report: string;
}

type ArgumentsFor = (report: string, filters: readonly string[]) => string[];

const LONGEST_OUTPUT = 200_000;

/** The arguments that make a program write its report and run only what the filters name. */
const ARGUMENTS: Readonly<Record<Framework, ArgumentsFor>> = {
  gtest: (report, filters) => [
    `--gtest_output=xml:${report}`,
    ...(filters.length > 0
      ? [`--gtest_filter=${filters.flatMap((it) => [it, `${it}.*`]).join(":")}`]
      : []),
  ],
  catch2: (report, filters) => [
    "--reporter",
    "junit",
    "--out",
    report,
    ...(filters.length > 0 ? [filters.join(",")] : []),
  ],
  cunit: (report, filters) => [report, ...filters.flatMap((it) => [it, `${it}.*`])],
  xctest: (report, filters) => [
    `--ws-report=${report}`,
    ...filters.flatMap((it) => [`--ws-filter=${it}`, `--ws-filter=${it}.*`]),
  ],
  plain: () => [],
};

export function describeAbnormalExit(
  { code, signal, timedOut }: Completion,
  timeoutSeconds: number,
): string | undefined {
  if (timedOut) return `it timed out after ${timeoutSeconds} s`;
  if (signal) return `it crashed with ${signal}`;
  return code === 0 ? undefined : `it exited with ${code}`;
}

function reportedCases(file: string): TestCase[] | undefined {
  try {
    return readJunit(String(readIfPresent(file)), file);
  } catch {
    return undefined;
  }
}

export function outputOf({ stdout, stderr }: Pick<Completion, "stdout" | "stderr">): string {
  return stripVTControlCharacters(`${stdout}\n${stderr}`).trim().slice(-LONGEST_OUTPUT);
}

export function failureMessage(reason: string, output: string): string {
  return [reason, ...outputTail(stripVTControlCharacters(output).trim())].join("\n").trim();
}

/** The end of the output; or the fatal error, which Swift buries under a long stack dump. */
function outputTail(output: string): string[] {
  const fatal = /^.*:\d+: (Fatal error|(Precondition|Assertion) failed)(: .*)?$/m.exec(output);
  return fatal ? [fatal[0]] : output.split("\n").slice(-15);
}

/** Undefined if the filters leave the whole program out. */
export async function runSuite(
  program: Program,
  test: TestSettings,
  run: SuiteRun,
): Promise<Suite | undefined> {
  if (!run.filters.some((it) => matchesWildcard(it, program.name)))
    return runFiltered(program, test, run);
  // A class of XCTest often has its module's name, and is then what the filter means.
  const ofClass = test.framework === "xctest" ? await runFiltered(program, test, run) : undefined;
  remove(run.report);
  return ofClass ?? runFiltered(program, test, { ...run, filters: [] });
}

async function runFiltered(
  { name, file, project }: Program,
  test: TestSettings,
  run: SuiteRun,
): Promise<Suite | undefined> {
  const { filters } = run;
  const isPlain = test.framework === "plain";
  if (isPlain && filters.length > 0) return undefined;
  const start = performance.now();
  const args = [...ARGUMENTS[test.framework](run.report, filters), ...test.args];
  const completion = await runProcess({
    command: [...run.runner, file, ...args],
    cwd: requireWorkingDir(name, test, project.dir),
    env: { ...run.env, ...test.env },
    timeout: test.timeoutSeconds * 1000,
  });
  const output = outputOf(completion);
  const reported = isPlain ? undefined : reportedCases(run.report);
  if (filters.length > 0 && reported?.length === 0 && !completion.signal) return undefined;
  const failure =
    describeAbnormalExit(completion, test.timeoutSeconds) ??
    (reported || isPlain ? undefined : "it ended without reporting its tests");
  const isExplained = !completion.signal && reported?.some(({ outcome }) => outcome === "failed");
  const whole = { suite: project.name, name, seconds: (performance.now() - start) / 1000 };
  const cases: TestCase[] = reported ?? [];
  if (failure && !isExplained) {
    const message = failureMessage(failure, output);
    cases.push({ ...whole, outcome: "failed", message });
  } else if (isPlain) cases.push({ ...whole, outcome: "passed" });
  const { ignoreFailures } = test;
  return { name, project: project.name, variant: run.variant, ignoreFailures, cases, output };
}
