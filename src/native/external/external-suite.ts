/** The tests of a project that another system builds, as one suite of `ws test`. */
import type { TestCase } from "../../formats/junit.ts";
import { variantName } from "../../model/configuration-set.ts";
import {
  describeAbnormalExit,
  failureMessage,
  outputOf,
  type PendingSuite,
  type Suite,
} from "../testing/run-suite.ts";
import {
  type ListedCase,
  type Listing,
  type Selection,
  withDottedPrefixes,
} from "../testing/selection.ts";
import { BUILD_SYSTEMS } from "./build-systems.ts";
import type { ExternalBuild } from "./external-build.ts";

/** CMake names GoogleTest's cases `Prefix/Suite.Case/value` and `Suite.Case<type>`. */
function sourceNamesOf(name: string): string[] {
  return /^(?:\w+\/)?(\w+\.\w+)[/<]/.exec(name)?.slice(1) ?? [];
}

/** A build system asks about each of its tests, and runs nothing if none is wanted. */
async function listTests(job: ExternalBuild, report: string): Promise<Listing> {
  const { name } = job.project.id;
  const cases: ListedCase[] = [];
  const includes = (id: string): boolean => {
    const names = [id, ...sourceNamesOf(id)].flatMap(withDottedPrefixes);
    cases.push({ id, names: [...names, ...names.map((it) => `${name}.${it}`)] });
    return false;
  };
  const failed = await BUILD_SYSTEMS[job.buildWith.tool].test?.(job, {
    isAll: false,
    includes,
    report,
  });
  return { name, cases: failed ? undefined : cases };
}

async function runTests(
  job: ExternalBuild,
  { isAll, ids }: Selection,
  report: string,
): Promise<Suite | undefined> {
  const { name } = job.project.id;
  const { tool, testTimeoutSeconds } = job.buildWith;
  const { test } = BUILD_SYSTEMS[tool];
  const wanted = new Set(ids);
  const includes = (each: string): boolean => isAll || wanted.has(each);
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
    list: (report) => listTests(job, report),
    run: (selection, report) => runTests(job, selection, report),
  };
}
