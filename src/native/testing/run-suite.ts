/** A suite of tests before and after its run, and the words for how a run ended. */
import { stripVTControlCharacters } from "node:util";
import type { TestCase } from "../../formats/junit.ts";
import type { Completion } from "../../platform/process/run.ts";
import type { Listing, Selection } from "./selection.ts";

export interface Suite {
  readonly name: string;
  readonly project: string;
  readonly variant: string;
  readonly ignoreFailures: boolean;
  readonly cases: readonly TestCase[];
  readonly output: string;
}

/** The tests of one program, or of a project that another system builds. */
export interface PendingSuite {
  readonly name: string;
  readonly projectDir: string;
  readonly variant: string;
  /** `report` is a free path. */
  list(report: string): Promise<Listing>;
  /** Anything less than all is selected from its listing. Undefined if there is nothing to run. */
  run(selection: Selection, report: string): Promise<Suite | undefined>;
}

const LONGEST_OUTPUT = 200_000;

export function describeAbnormalExit(
  { code, signal, timedOut }: Completion,
  timeoutSeconds: number,
): string | undefined {
  if (timedOut) return `it timed out after ${timeoutSeconds} s`;
  if (signal) return `it crashed with ${signal}`;
  return code === 0 ? undefined : `it exited with ${code}`;
}

export function outputOf({ stdout, stderr }: Pick<Completion, "stdout" | "stderr">): string {
  return stripVTControlCharacters(`${stdout}\n${stderr}`).trim().slice(-LONGEST_OUTPUT);
}

export function failureMessage(reason: string, output: string): string {
  return [reason, ...outputTail(stripVTControlCharacters(output).trim())].join("\n").trim();
}

/** The end of the output; or the fatal error, which Swift buries under a long stack dump. */
function outputTail(output: string): string[] {
  const fatal = /^.*:\d+: (Fatal error|(Precondition|Assertion) failed)(: .*)?$/m.exec(output);
  return fatal ? [fatal[0]] : output.split("\n").slice(-15);
}
