/** Runs the tests of a Meson project. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { variantName } from "../../model/configuration-set.ts";
import { readIfPresent, remove } from "../../platform/fs/files.ts";
import { runProcess } from "../../platform/process/run.ts";
import type { ExternalBuild, ExternalTestRun, TestSelection } from "../external/external-build.ts";
import { requireRunner } from "../toolchains/runner.ts";
import { failureMessage } from "./run-suite.ts";

/** A line of testlog.json. */
interface LoggedTest {
  /** With its project and suite in front, if there are several. */
  readonly name: string;
  readonly result: string;
  readonly duration: number;
  readonly returncode: number;
  readonly stdout?: string;
  readonly stderr?: string;
}

const REASONS: Readonly<Record<string, string>> = {
  TIMEOUT: "it timed out",
  UNEXPECTEDPASS: "it passed, but should fail",
};

function caseOf(test: LoggedTest, names: readonly string[]): ExternalTestRun["cases"][number] {
  const name = names.find((it) => test.name.endsWith(` / ${it}`)) ?? test.name;
  const { result, duration: seconds, returncode, stdout = "", stderr = "" } = test;
  if (result === "OK" || result === "EXPECTEDFAIL") return { name, seconds, outcome: "passed" };
  if (result === "SKIP" || result === "IGNORED") return { name, seconds, outcome: "skipped" };
  const reason = REASONS[result] ?? (returncode ? `it exited with ${returncode}` : "it failed");
  const message = failureMessage(reason, `${stdout.trim()}\n${stderr}`);
  return { name, seconds, outcome: "failed", message };
}

export async function runMesonTest(
  job: ExternalBuild,
  { isAll, includes }: TestSelection,
): Promise<ExternalTestRun | undefined> {
  const { buildDir: cwd } = job;
  const listing = readFileSync(join(cwd, "meson-info", "intro-tests.json"), "utf8");
  const names = (JSON.parse(listing) as { name: string }[]).map((it) => it.name).filter(includes);
  if (names.length === 0) return undefined;
  requireRunner(job.runner, variantName(job.variant));
  const log = join(cwd, "meson-logs", "ws-tests.json");
  remove(log);
  // What stands before the first colon is the name of a subproject.
  const selected = isAll ? [] : [...new Set(names)].map((name) => `:${name}`);
  const completion = await runProcess({
    command: ["meson", "test", "--print-errorlogs", "--logbase", "ws-tests", ...selected],
    cwd,
    env: { ...job.env, NINJA: job.findNinja() },
  });
  const lines = String(readIfPresent(log) ?? "").split("\n");
  return { completion, cases: lines.filter(Boolean).map((it) => caseOf(JSON.parse(it), names)) };
}
