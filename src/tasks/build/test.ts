import { basename, join } from "node:path";
import pLimit from "p-limit";
import { formatJunit } from "../../formats/junit.ts";
import type { BuildPlan } from "../../native/plan/build-plan.ts";
import { formatTestReport } from "../../native/testing/html-report.ts";
import { runSuite, type Suite } from "../../native/testing/run-suite.ts";
import { WsError } from "../../platform/error.ts";
import { track } from "../../platform/events.ts";
import { remove, writeAtomically } from "../../platform/fs/files.ts";
import type { Session } from "../../session/session.ts";
import { claimOutputs } from "../../workspace/outputs.ts";
import { requireRoot, workspaceScratch } from "../../workspace/root.ts";
import { type BuildRequest, buildThen } from "./build.ts";
import { runnerOf } from "./run.ts";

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

async function runTests(
  session: Session,
  { variantBuilds }: BuildPlan,
  filters: readonly string[],
): Promise<TestReport> {
  const root = requireRoot(session);
  const { env, maxWorkers } = session.settings;
  const limit = pLimit(maxWorkers);
  const runs = variantBuilds.flatMap((variantBuild) => {
    const { variant } = variantBuild;
    const tests = variantBuild.programs.flatMap((program) =>
      program.test ? [{ program, settings: program.test }] : [],
    );
    const runner = tests.length > 0 ? runnerOf(variantBuild) : [];
    const results = (dir: string): string => join(dir, "build", "test-results", variant);
    for (const dir of new Set(tests.map(({ program }) => program.project.dir))) {
      claimOutputs(root, dir, [results(dir)], session.emit);
      remove(results(dir));
    }
    return tests.map(({ program, settings }) =>
      limit(async () => {
        const report = `${workspaceScratch(session, root).next()}.xml`;
        const activity = { verb: "test", subject: program.name } as const;
        const suite = await track(session.emit, activity, () =>
          runSuite(program, settings, { variant, runner, env, filters, report }),
        );
        if (!suite) return [];
        const file = join(results(program.project.dir), `${suite.name}.xml`);
        writeAtomically(file, formatJunit(suite.name, suite.cases, suite.output));
        return suite;
      }),
    );
  });
  const suites = (await Promise.all(runs)).flat();
  if (suites.length === 0 && filters.length > 0) {
    throw new WsError("test.none", `no test matches ${filters.join(", ")}`, {
      hint: "write a test program's name, Suite, or Suite.case; * stands for any text",
    });
  }
  for (const { name } of suites.filter(({ cases }) => cases.length === 0)) {
    session.emit({ type: "warning", message: `${name} has no tests` });
  }
  if (suites.length === 0) return { suites, page: undefined };
  const page = join(root, "build", "reports", "tests", "index.html");
  claimOutputs(root, root, [page], session.emit);
  writeAtomically(page, formatTestReport(basename(root), suites));
  return { suites, page };
}
