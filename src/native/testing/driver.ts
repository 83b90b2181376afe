/** What ws must know of a test framework to list, choose and judge a program's cases. */
import { readJunit, type TestCase } from "../../formats/junit.ts";
import { parseXml, type XmlElement } from "../../formats/xml.ts";
import { readIfPresent } from "../../platform/fs/files.ts";
import type { Completion } from "../../platform/process/run.ts";
import type { ListedCase, Selection } from "./selection.ts";

export interface TestProgram {
  readonly name: string;
  /** The `args` of its manifest. */
  readonly args: readonly string[];
  /** A path for the framework's report, which is free at each start. */
  readonly report: string;
  start(args: readonly string[]): Promise<Completion>;
}

export interface FrameworkDriver {
  /** Undefined if the program ends without a list. */
  list?(program: TestProgram): Promise<ListedCase[] | undefined>;
  /** The same for a filter in the framework's own syntax. */
  listFiltered?(program: TestProgram, filter: string): Promise<ListedCase[] | undefined>;
  /** All arguments of a run. `listed` is empty if all cases are to run. */
  argumentsFor(program: TestProgram, selection: Selection, listed: readonly ListedCase[]): string[];
  /** Undefined if there is no complete report. */
  results(program: TestProgram): TestCase[] | undefined;
  /** Whether an exit code other than 0 says no more than these results do. */
  isHarmless?(code: number, cases: readonly TestCase[]): boolean;
}

/** Undefined if the report is missing or cut off. */
export function xmlReport({ report }: TestProgram): XmlElement | undefined {
  try {
    return parseXml(String(readIfPresent(report)), report);
  } catch {
    return undefined;
  }
}

export function junitResults(program: TestProgram): TestCase[] | undefined {
  const root = xmlReport(program);
  return root && readJunit(root);
}
