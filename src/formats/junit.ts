/** JUnit XML: read as test frameworks write it, and written as CI servers read it. */
import { sum } from "../platform/collections.ts";
import { childOf, type XmlElement } from "./xml.ts";
import { element, formatXml } from "./xml-writer.ts";

export interface TestCase {
  readonly suite: string;
  readonly name: string;
  readonly seconds: number;
  readonly outcome: "passed" | "failed" | "skipped";
  readonly message?: string;
}

export function readJunit(parent: XmlElement): TestCase[] {
  return parent.children.flatMap((child) => {
    if (child.name !== "testcase") return readJunit(child);
    const { classname = "", name = "", time, status, result } = child.attributes;
    const failures = child.children.filter((it) => it.name === "failure" || it.name === "error");
    const isSkipped =
      childOf(child, "skipped") !== undefined || status === "notrun" || result === "skipped";
    const message = failures.map((it) => it.text || it.attributes.message).join("\n") || undefined;
    const outcome = failures.length > 0 ? "failed" : isSkipped ? "skipped" : "passed";
    return { suite: classname, name, seconds: Number(time) || 0, outcome, message };
  });
}

export function formatJunit(name: string, cases: readonly TestCase[], output: string): string {
  const amount = (outcome: TestCase["outcome"]): string =>
    String(cases.filter((it) => it.outcome === outcome).length);
  const time = sum(cases, ({ seconds }) => seconds).toFixed(3);
  const totals = {
    name,
    tests: String(cases.length),
    failures: amount("failed"),
    errors: "0",
    skipped: amount("skipped"),
    time,
  };
  const elements = cases.map(({ suite, name: own, seconds, outcome, message = "" }) =>
    element("testcase", { classname: suite, name: own, time: seconds.toFixed(3) }, [
      outcome === "failed" && element("failure", { message: message.split("\n")[0] }, message),
      outcome === "skipped" && element("skipped"),
    ]),
  );
  return formatXml(
    element("testsuites", totals, [
      element("testsuite", totals, [...elements, element("system-out", {}, output)]),
    ]),
  );
}
