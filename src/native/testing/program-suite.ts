/** Runs one test program and reads what it reports. However it ends badly, a test has failed. */
import type { TestCase } from "../../formats/junit.ts";
import type { Framework, TestSettings } from "../../model/native.ts";
import { remove } from "../../platform/fs/files.ts";
import { type Completion, runProcess } from "../../platform/process/run.ts";
import type { Program } from "../ninja/generator.ts";
import { catch2 } from "./catch2.ts";
import { cunit } from "./cunit.ts";
import { type FrameworkDriver, junitResults, type TestProgram } from "./driver.ts";
import { gtest } from "./gtest.ts";
import {
  describeAbnormalExit,
  failureMessage,
  outputOf,
  type PendingSuite,
  type Suite,
} from "./run-suite.ts";
import { EVERYTHING, type ListedCase, type Listing, type Selection } from "./selection.ts";
import { requireWorkingDir } from "./test-settings.ts";

interface SuiteRun {
  readonly variant: string;
  readonly runner: readonly string[];
  readonly env: NodeJS.ProcessEnv;
}

const DRIVERS: Readonly<Record<Framework, FrameworkDriver>> = {
  ...{ gtest, catch2, cunit },
  xctest: {
    argumentsFor: ({ report, args }, { isAll, patterns }) => [
      `--ws-report=${report}`,
      ...(isAll ? [] : patterns.flatMap((it) => [`--ws-filter=${it}`, `--ws-filter=${it}.*`])),
      ...args,
    ],
    results: junitResults,
  },
  plain: { list: async () => [], argumentsFor: ({ args }) => [...args], results: () => [] },
};

export class ProgramSuite implements PendingSuite {
  readonly name: string;
  readonly projectDir: string;
  readonly variant: string;
  readonly #driver: FrameworkDriver;
  readonly #cwd: string;
  #listed: readonly ListedCase[] | undefined;
  #latest: Completion | undefined;

  constructor(
    private readonly program: Program,
    private readonly test: TestSettings,
    private readonly context: SuiteRun,
  ) {
    this.name = program.name;
    this.projectDir = program.project.dir;
    this.variant = context.variant;
    this.#driver = DRIVERS[test.framework];
    this.#cwd = requireWorkingDir(this.name, test, this.projectDir);
  }

  async list(report: string): Promise<Listing> {
    const program = this.#reportingTo(report);
    this.#listed = await this.#driver.list?.(program);
    return {
      name: this.name,
      cases: this.#listed,
      filteredBy: async (filter) => this.#listed && this.#driver.listFiltered?.(program, filter),
    };
  }

  async run(selection: Selection, report: string): Promise<Suite | undefined> {
    if (!this.#driver.list && selection.patterns.length > 0) {
      // A class of XCTest often has its module's name, and is then what the pattern means.
      const suite = await this.#runCases({ ...selection, isAll: false }, report);
      if (suite.cases.length > 0) return suite;
      return selection.isAll ? this.#runCases(EVERYTHING, report) : undefined;
    }
    if (selection.isAll || selection.ids.length > 0) return this.#runCases(selection, report);
    if (this.#listed || !this.#latest) return undefined;
    const exit = describeAbnormalExit(this.#latest, this.test.timeoutSeconds) ?? "it ended";
    const output = outputOf(this.#latest);
    const message = failureMessage(`${exit} without listing its tests`, output);
    return this.#suite([{ ...this.#whole(0), outcome: "failed", message }], output);
  }

  #reportingTo(report: string): TestProgram {
    const { program, test, context } = this;
    const start = async (args: readonly string[]): Promise<Completion> => {
      remove(report);
      this.#latest = await runProcess({
        command: [...context.runner, program.file, ...args],
        cwd: this.#cwd,
        env: { ...context.env, PWD: this.#cwd, ...test.env },
        timeout: test.timeoutSeconds * 1000,
      });
      return this.#latest;
    };
    return { name: this.name, args: test.args, report, start };
  }

  async #runCases(selection: Selection, report: string): Promise<Suite> {
    const program = this.#reportingTo(report);
    const args = this.#driver.argumentsFor(program, selection, this.#listed ?? []);
    const start = performance.now();
    const completion = await program.start(args);
    const whole = this.#whole((performance.now() - start) / 1000);
    const output = outputOf(completion);
    const reported = this.#driver.results(program);
    const failure = this.#unreportedFailure(completion, reported, selection);
    const cases = reported ?? [];
    if (failure)
      cases.push({ ...whole, outcome: "failed", message: failureMessage(failure, output) });
    else if (this.test.framework === "plain") cases.push({ ...whole, outcome: "passed" });
    return this.#suite(cases, output);
  }

  #unreportedFailure(
    completion: Completion,
    reported: readonly TestCase[] | undefined,
    { isAll, ids }: Selection,
  ): string | undefined {
    const exit = describeAbnormalExit(completion, this.test.timeoutSeconds);
    if (!reported) return exit ?? "it ended without reporting its tests";
    if (completion.signal || completion.timedOut) return exit;
    if (reported.some(({ outcome }) => outcome === "failed")) return undefined;
    if (exit && !this.#driver.isHarmless?.(completion.code, reported)) return exit;
    if (isAll || reported.length >= ids.length) return undefined;
    return `it ran only ${reported.length} of the ${ids.length} selected cases`;
  }

  /** The program as one case. */
  #whole(seconds: number): Omit<TestCase, "outcome"> {
    return { suite: this.program.project.name, name: this.name, seconds };
  }

  #suite(cases: readonly TestCase[], output: string): Suite {
    const { name, variant, program, test } = this;
    const { ignoreFailures } = test;
    return { name, project: program.project.name, variant, ignoreFailures, cases, output };
  }
}
