/** The tests of a project that another system builds, as one suite of `ws test`. */
import type { TestCase } from "../../formats/junit.ts";
import { variantName } from "../../model/configuration-set.ts";
import { matchesWildcard } from "../../model/wildcard.ts";
import {
  describeAbnormalExit,
  failureMessage,
  outputOf,
  type PendingSuite,
  type Suite,
} from "../testing/run-suite.ts";
import { BUILD_SYSTEMS } from "./build-systems.ts";
import type { ExternalBuild } from "./external-build.ts";

async function runTests(
  job: ExternalBuild,
  filters: readonly string[],
  report: string,
): Promise<Suite | undefined> {
  const { name } = job.project.id;
  const { tool, testTimeoutSeconds } = job.buildWith;
  const { test } = BUILD_SYSTEMS[tool];
  const patterns = filters.flatMap((it) => [it, `${it}.*`]);
  const matches = (text: string): boolean => patterns.some((it) => matchesWildcard(it, text));
  const isAll = filters.length === 0 || matches(name);
  const includes = (each: string): boolean => isAll || matches(each) || matches(`${name}.${each}`);
  const start = performance.now();
  const run = await test?.(job, { isAll, includes, report });
  if (!run) {
    const message = test
      ? `${name} has no tests`
      : `${name} has no tests that ws can run, since it is built with ${tool}`;
    if (isAll) job.emit({ type: "warning", message });
    return undefined;
  }
  const output = outputOf(run.completion);
  const cases: TestCase[] = run.cases.map((it) => ({ suite: name, ...it }));
  const whole = { suite: name, name, seconds: (performance.now() - start) / 1000 };
  const failure = describeAbnormalExit(run.completion, testTimeoutSeconds);
  const isExplained = !run.completion.timedOut && cases.some((it) => it.outcome === "failed");
  if (failure && !isExplained)
    cases.push({ ...whole, outcome: "failed", message: failureMessage(failure, output) });
  else if (cases.length === 0) cases.push({ ...whole, outcome: "passed" });
  const variant = variantName(job.variant);
  return { name, project: name, variant, ignoreFailures: false, cases, output };
}

export function externalSuiteOf(job: ExternalBuild): PendingSuite {
  return {
    name: job.project.id.name,
    projectDir: job.project.dir,
    variant: variantName(job.variant),
    run: (filters, report) => runTests(job, filters, report),
  };
}
