/** One page for all the tests of a workspace. It has no script, and every text in it is escaped. */
import { readFileSync } from "node:fs";
import type { TestCase } from "../../formats/junit.ts";
import { escapeXml as escaped } from "../../formats/xml-writer.ts";
import { templatePath } from "../../platform/bundle-path.ts";
import type { Suite } from "./run-suite.ts";

const OUTCOMES = ["failed", "passed", "skipped"] as const;

export function tally(cases: readonly TestCase[]): Record<TestCase["outcome"], number> {
  const amount = (outcome: TestCase["outcome"]): number =>
    cases.filter((it) => it.outcome === outcome).length;
  return { passed: amount("passed"), failed: amount("failed"), skipped: amount("skipped") };
}

function badges(cases: readonly TestCase[]): string {
  const amounts = tally(cases);
  const shown = OUTCOMES.filter((outcome) => amounts[outcome] > 0);
  return shown
    .map((outcome) => `<span class="badge ${outcome}">${amounts[outcome]} ${outcome}</span>`)
    .join(" ");
}

function row({ suite, name, seconds, outcome, message }: TestCase): string {
  const why = message ? `<pre>${escaped(message)}</pre>` : "";
  return `<tr><td class="${outcome}">${outcome}</td><td>${escaped(`${suite}.${name}`)}${why}</td><td>${seconds.toFixed(3)} s</td></tr>`;
}

function section({ name, project, variant, cases, output }: Suite): string {
  const sorted = OUTCOMES.flatMap((outcome) => cases.filter((it) => it.outcome === outcome));
  return [
    `<details${tally(cases).failed > 0 ? " open" : ""}>`,
    `<summary><b>${escaped(name)}</b> <small>${escaped(`${project}, ${variant}`)}</small> ${badges(cases)}</summary>`,
    `<table>${sorted.map(row).join("\n")}</table>`,
    output &&
      `<details class="output"><summary>Output</summary><pre>${escaped(output)}</pre></details>`,
    "</details>",
  ].join("\n");
}

export function formatTestReport(title: string, suites: readonly Suite[]): string {
  const failedFirst = suites.toSorted(
    (a, b) => Math.sign(tally(b.cases).failed) - Math.sign(tally(a.cases).failed),
  );
  const parts: Record<string, string> = {
    title: escaped(title),
    totals: badges(suites.flatMap(({ cases }) => cases)),
    suites: failedFirst.map(section).join("\n"),
  };
  return readFileSync(templatePath("test-report.html"), "utf8").replace(
    /<!--(\w+)-->/g,
    (_, name: string) => parts[name] ?? "",
  );
}
