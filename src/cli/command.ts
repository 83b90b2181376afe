import type { Watch } from "../native/plan/watch.ts";
import type { WsError } from "../platform/error.ts";
import type { Session } from "../session/session.ts";
import type { TaskOption, TaskOptions } from "./options.ts";
import type { Paint } from "./render/paint.ts";

/** What a task was asked with. */
export interface TaskCall {
  readonly session: Session;
  readonly args: readonly string[];
  /** How many of the arguments came after `--`. */
  readonly passedOn: number;
  readonly options: TaskOptions;
  /** From `<project>:<task>`. */
  readonly project: string | undefined;
  /** With `--continuous`. */
  readonly watch?: Watch;
  /** Whether stdout must hold nothing but the result. */
  readonly json: boolean;
  /** All tasks, with those that the workspace defines. */
  readonly groups: readonly TaskGroup[];
}

/** What a task found or did, for programs and for people. */
export interface Outcome {
  readonly json: unknown;
  lines(paint: Paint): readonly string[];
  /** A summary, which `--quiet` leaves out, as opposed to the answer that was asked for. */
  readonly isSummary?: boolean;
  /** Reported after the output. No later task runs. */
  readonly failure?: WsError;
  /** Of a program that the task ran, to be passed on. */
  readonly exitCode?: number;
}

/** One row of the task table. `run` loads the task's code, so that no run pays for the others. */
export interface Command {
  readonly name: string;
  readonly aliases?: readonly string[];
  /**
   * For a task that ws did not have from the start: 1 for those of the second release, and so
   * on. A short name keeps the meaning that it had before.
   */
  readonly generation?: number;
  readonly summary: string;
  /** Such as `[module...]`. A task that has arguments takes all the words after it. */
  readonly args?: { readonly usage: string; readonly least: number; readonly most: number };
  readonly options?: readonly TaskOption[];
  /** Whether it concerns one project. Any other task is for the whole workspace. */
  readonly perProject?: true;
  readonly examples?: readonly string[];
  run(call: TaskCall): Promise<Outcome>;
}

export interface TaskGroup {
  readonly title: string;
  readonly commands: readonly Command[];
}
