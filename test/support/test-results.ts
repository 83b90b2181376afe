// Reads the JUnit XML of `ws test` without the product's code.
import { XMLParser } from "fast-xml-parser";
import type { Folder } from "./folder.ts";
import { debug } from "./native-fixtures.ts";

type Outcome = "passed" | "failed" | "skipped";

interface Case {
  name: string;
  failure?: unknown;
  error?: unknown;
  skipped?: unknown;
}

const parser = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: "",
  isArray: (name) => name === "testsuite" || name === "testcase",
});

/** How each case of a test program ended, by the case's name. */
export async function outcomes(
  project: Folder,
  program: string,
  variant = debug,
): Promise<Record<string, Outcome>> {
  const xml = await project.read(`build/test-results/${variant}/${program}.xml`);
  const document = parser.parse(xml, true);
  const suites: { testcase?: Case[] }[] = (document.testsuites ?? document).testsuite;
  const cases = suites.flatMap(({ testcase = [] }) => testcase);
  return Object.fromEntries(cases.map((it) => [it.name, outcomeOf(it)]));
}

function outcomeOf({ failure, error, skipped }: Case): Outcome {
  if (failure !== undefined || error !== undefined) return "failed";
  return skipped === undefined ? "passed" : "skipped";
}
