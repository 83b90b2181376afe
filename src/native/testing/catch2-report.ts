/** Reads Catch2's own XML. Its JUnit XML does not tell which failures were expected. */
import type { TestCase } from "../../formats/junit.ts";
import { childOf, type XmlElement } from "../../formats/xml.ts";

/** What went wrong within an element, with the sections and messages that lead to it. */
function problemsIn(parent: XmlElement): string[] {
  return parent.children.flatMap((child): string[] => {
    const { filename, line, success, type = "", name } = child.attributes;
    const place = `${filename}:${line}`;
    if (["Failure", "Exception", "FatalErrorCondition"].includes(child.name))
      return [`${place}: ${child.text}`];
    if (["Info", "StdOut", "StdErr"].includes(child.name)) return [child.text];
    const within = problemsIn(child);
    if (child.name === "Section" && within.length > 0) return [`in "${name}":`, ...within];
    if (child.name !== "Expression" || success === "true") return within;
    const [original, expanded] = ["Original", "Expanded"].map((it) => childOf(child, it)?.text);
    return [`${place}: ${type}(${original})`, `  with expansion: ${expanded}`, ...within];
  });
}

function caseOf(test: XmlElement, suite: string): TestCase {
  const { name = "", tags = "" } = test.attributes;
  const { success, skips, durationInSeconds } = childOf(test, "OverallResult")?.attributes ?? {};
  const known = { suite, name, seconds: Number(durationInSeconds) || 0 };
  if (success === "true") return { ...known, outcome: Number(skips) > 0 ? "skipped" : "passed" };
  const reason = tags.includes("[!shouldfail]") ? ["it passed, but should fail"] : [];
  const message = [...reason, ...problemsIn(test)].join("\n") || "it failed";
  return { ...known, outcome: "failed", message };
}

/** Version 2 has its cases in a group. */
export function readCatch2Report(root: XmlElement, suite: string): TestCase[] {
  const { children } = childOf(root, "Group") ?? root;
  return children.filter(({ name }) => name === "TestCase").map((it) => caseOf(it, suite));
}
