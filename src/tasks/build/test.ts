import { basename, join } from "node:path";
import pLimit from "p-limit";
import { formatJunit } from "../../formats/junit.ts";
import { matchesWildcard } from "../../model/wildcard.ts";
import type { VariantBuild } from "../../native/ninja/generator.ts";
import type { BuildPlan } from "../../native/plan/build-plan.ts";
import { formatTestReport } from "../../native/testing/html-report.ts";
import { ProgramSuite } from "../../native/testing/program-suite.ts";
import type { PendingSuite, Suite } from "../../native/testing/run-suite.ts";
import {
  EVERYTHING,
  noTestMatches,
  selectCases,
  withDottedPrefixes,
} from "../../native/testing/selection.ts";
import { requireRunner } from "../../native/toolchains/runner.ts";
import { distinctBy } from "../../platform/collections.ts";
import { track } from "../../platform/events.ts";
import { remove, writeAtomically } from "../../platform/fs/files.ts";
import type { Session } from "../../session/session.ts";
import { claimOutputs } from "../../workspace/outputs.ts";
import { requireRoot, workspaceScratch } from "../../workspace/root.ts";
import { type BuildRequest, buildThen } from "./build.ts";

export interface TestReport {
  readonly suites: readonly Suite[];
  /** The HTML page, if anything ran. */
  readonly page: string | undefined;
}

export async function test(
  session: Session,
  request: BuildRequest,
  filters: readonly string[],
): Promise<TestReport> {
  const { suites, page } = await buildThen<TestReport>(
    session,
    { request, purpose: "test" },
    () => ({ suites: [], page: undefined }),
    (plan) => runTests(session, plan, filters),
  );
  return { suites, page };
}

function programSuites({ settings: { env } }: Session, build: VariantBuild): PendingSuite[] {
  const { variant } = build;
  return build.programs.flatMap((program): PendingSuite | [] => {
    const { test: settings } = program;
    if (!settings) return [];
    const runner = requireRunner(build.runner, variant);
    return new ProgramSuite(program, settings, { variant, runner, env });
  });
}

function resultsDir({ projectDir, variant }: PendingSuite): string {
  return join(projectDir, "build", "test-results", variant);
}

/** For suites that cannot list their cases. A failure may be why a case was never reached. */
function requireMatches(patterns: readonly string[], suites: readonly Suite[]): void {
  const cases = suites.flatMap((it) => it.cases);
  if (patterns.length === 0 || cases.some(({ outcome }) => outcome === "failed")) return;
  const names = cases.flatMap(({ suite, name }) => withDottedPrefixes(`${suite}.${name}`));
  const unmatched = patterns.filter((it) => !names.some((name) => matchesWildcard(it, name)));
  if (unmatched.length > 0) throw noTestMatches(unmatched);
}

async function runTests(
  session: Session,
  { variantBuilds, externalSuites = [] }: BuildPlan,
  filters: readonly string[],
): Promise<TestReport> {
  const root = requireRoot(session);
  const limit = pLimit(session.settings.maxWorkers);
  const pending = [...variantBuilds.flatMap((it) => programSuites(session, it)), ...externalSuites];
  const freePath = (): string => `${workspaceScratch(session, root).next()}.xml`;
  const toList = filters.length > 0 ? pending : [];
  const listings = await Promise.all(toList.map((it) => limit(() => it.list(freePath()))));
  const { selections, unmatched } = await selectCases(listings, filters);
  if (unmatched.length > 0 && listings.every(({ cases }) => cases)) throw noTestMatches(unmatched);
  for (const each of distinctBy(pending, resultsDir)) {
    claimOutputs(root, each.projectDir, [resultsDir(each)], session.emit);
    remove(resultsDir(each));
  }
  const runs = pending.map((each, index) =>
    limit(async () => {
      const selection = selections[index] ?? EVERYTHING;
      const activity = { verb: "test", subject: each.name } as const;
      const suite = await track(session.emit, activity, () => each.run(selection, freePath()));
      if (!suite) return [];
      const file = join(resultsDir(each), `${suite.name}.xml`);
      writeAtomically(file, formatJunit(suite.name, suite.cases, suite.output));
      return suite;
    }),
  );
  const suites = (await Promise.all(runs)).flat();
  requireMatches(unmatched, suites);
  const { GTEST_FILTER } = session.settings.env;
  const hint = GTEST_FILTER && `GTEST_FILTER is "${GTEST_FILTER}" in the environment`;
  for (const { name } of suites.filter(({ cases }) => cases.length === 0))
    session.emit({ type: "warning", message: `${name} has no tests`, hint });
  if (suites.length === 0) return { suites, page: undefined };
  const page = join(root, "build", "reports", "tests", "index.html");
  claimOutputs(root, root, [page], session.emit);
  writeAtomically(page, formatTestReport(basename(root), suites));
  return { suites, page };
}
