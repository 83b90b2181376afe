import type { TestCase } from "../../formats/junit.ts";
import { tally } from "../../native/testing/html-report.ts";
import type { TestReport } from "../../tasks/build/test.ts";
import type { ToolchainsReport } from "../../tasks/build/toolchains.ts";
import { type Paint, withoutControlCharacters } from "./paint.ts";
import { indent, table } from "./table.ts";

function totals(cases: readonly TestCase[], paint: Paint): string {
  const { passed, failed, skipped } = tally(cases);
  return [
    `${passed} passed`,
    failed > 0 && paint("red", `${failed} failed`),
    skipped > 0 && `${skipped} skipped`,
  ]
    .filter(Boolean)
    .join(", ");
}

export function testLines({ suites }: TestReport, paint: Paint): string[] {
  if (suites.length === 0) return ["No tests were run"];
  const failures = suites.flatMap(({ cases }) =>
    cases.filter(({ outcome }) => outcome === "failed"),
  );
  return [
    ...failures.flatMap(({ suite, name, message = "" }) => [
      `${paint("red", "FAILED")} ${withoutControlCharacters(`${suite}.${name}`)}`,
      ...indent(withoutControlCharacters(message).split("\n")),
    ]),
    ...table(
      suites.map((it) => [
        it.name,
        it.variant,
        totals(it.cases, paint),
        it.ignoreFailures && tally(it.cases).failed > 0 ? "(ignored)" : "",
      ]),
    ),
  ];
}

export function toolchainLines(report: ToolchainsReport, paint: Paint): string[] {
  const { toolchains, platforms, launcher } = report;
  const found = toolchains.map((it) =>
    it.problem
      ? [it.name, paint("dim", it.problem)]
      : [it.name, `${it.kind} ${it.version}`, it.target ?? "", it.compiler ?? ""],
  );
  const verdicts = platforms.flatMap(({ name, target, compiler, problems = [] }) => [
    [name, target, compiler ?? paint("yellow", "not buildable")],
    ...problems.map((problem) => ["", "", paint("dim", problem)]),
  ]);
  return [
    paint("bold", "Toolchains"),
    ...indent(table(found)),
    paint("bold", "Platforms"),
    ...indent(table(verdicts)),
    `${paint("bold", "Launcher")} ${launcher ?? "none"}`,
  ];
}
