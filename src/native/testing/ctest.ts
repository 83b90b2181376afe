/** Runs the tests of a CMake project. */
import { childOf, parseXml, type XmlElement } from "../../formats/xml.ts";
import { variantName } from "../../model/configuration-set.ts";
import { readIfPresent, writeAtomically } from "../../platform/fs/files.ts";
import { runProcess } from "../../platform/process/run.ts";
import type { ExternalBuild, ExternalTestRun, TestSelection } from "../external/external-build.ts";
import { requireRunner } from "../toolchains/runner.ts";
import { failureMessage } from "./run-suite.ts";

/** ctest calls a test skipped also when it could not start it. */
function caseOf(test: XmlElement): ExternalTestRun["cases"][number] {
  const { name = "", time, status } = test.attributes;
  const known = { name, seconds: Number(time) || 0 };
  if (status === "run") return { ...known, outcome: "passed" };
  const reason = (childOf(test, "failure") ?? childOf(test, "skipped"))?.attributes.message;
  if (status === "disabled" || reason?.startsWith("SKIP_")) return { ...known, outcome: "skipped" };
  const message = failureMessage(reason || "it failed", childOf(test, "system-out")?.text ?? "");
  return { ...known, outcome: "failed", message };
}

export async function runCtest(
  { buildDir: cwd, env, runner, variant, buildWith }: ExternalBuild,
  { isAll, includes, report }: TestSelection,
): Promise<ExternalTestRun | undefined> {
  const listing = await runProcess({ command: ["ctest", "--show-only=json-v1"], cwd, env });
  if (listing.code !== 0) return { completion: listing, cases: [] };
  const listed = (JSON.parse(listing.stdout) as { tests?: { name: string }[] }).tests ?? [];
  const numbers = listed.flatMap(({ name }, index) => (includes(name) ? index + 1 : []));
  if (numbers.length === 0) return undefined;
  requireRunner(runner, variantName(variant));
  const command = ["ctest", "--output-on-failure", "--output-junit", report];
  command.push("--timeout", String(buildWith.testTimeoutSeconds));
  if (!isAll) {
    // An empty range, and then single numbers. They may be too many for a command line.
    writeAtomically(`${report}.selected`, `0,0,0,${numbers.join(",")}\n`);
    command.push("--tests-information", `${report}.selected`);
  }
  const completion = await runProcess({ command, cwd, env });
  const text = readIfPresent(report);
  const tests = text ? parseXml(String(text), report).children : [];
  return { completion, cases: tests.filter(({ name }) => name === "testcase").map(caseOf) };
}
