/**
 * The one rule for "out of date": a step's result counts only while the record holds its last run,
 * with the same key, and every file that it read is in the same state. Ninja is made to forget all
 * other steps. By itself it would run only those with an input that is newer than their output.
 */
import { readFileSync } from "node:fs";
import { isAbsolute, join, relative, resolve } from "node:path";
import { getOrCreate, lazy } from "../../platform/collections.ts";
import { changeTimeOf, fileState } from "../../platform/fs/file-state.ts";
import { lstatIfExists, readIfPresent } from "../../platform/fs/files.ts";
import { upwardsFrom } from "../../platform/fs/paths.ts";
import { type BuildRecord, fromRoot, NINJA_LOG, STEP_LIST } from "./build-record.ts";
import { parseDepfile, parseLinkerDepfile } from "./depfile.ts";
import { EmbeddedFiles } from "./embedded-files.ts";
import { NinjaLog, nameInLog } from "./ninja-log.ts";
import { compiledByHand, type NinjaQueries } from "./run-by-hand.ts";
import type { StepList, TrackedStep } from "./tracked-steps.ts";

/** Equals no state, so the steps that read such a file run again in the next build. */
const EDITED_MEANWHILE = "edited";

export interface FinishedRun extends NinjaQueries {
  /** By the file system's clock. */
  readonly started: number;
  readonly ok: boolean;
  /** Whether a launcher may have taken results from its cache. */
  readonly usedCache: boolean;
}

export class StaleSteps {
  readonly #steps: readonly TrackedStep[];
  readonly #made: ReadonlySet<string>;
  readonly #log: NinjaLog;
  /** Taken from the record, and yet to be taken from the log. */
  readonly #dropped: string[] = [];

  constructor(private readonly record: BuildRecord) {
    const list = JSON.parse(readFileSync(join(record.dir, STEP_LIST), "utf8")) as StepList;
    this.#steps = list.steps;
    this.#made = new Set(list.made);
    this.#log = new NinjaLog(join(record.dir, NINJA_LOG));
  }

  /** Before Ninja runs. `killed` is when a run began that never ended. */
  forget(changed: ReadonlySet<number>, killed: number | undefined, ninja: NinjaQueries): void {
    const { record } = this;
    const log = this.#log;
    log.read();
    const mayBeByHand = !record.isComplete && killed === undefined;
    const byHand = mayBeByHand ? compiledByHand(this.#steps, { record, log, changed }, ninja) : [];
    if (!record.isComplete) this.#dropUnrecorded();
    this.#dropReaders(changed);
    const placeOf = lazy(() => this.#placer(Number.POSITIVE_INFINITY));
    for (const [{ output, key }, files] of byHand)
      record.steps.set(output, {
        key,
        line: log.lines.get(output) ?? "",
        reads: files.map(placeOf()),
      });
    if (killed !== undefined) this.#dropWrittenSince(killed);
    this.#forgetDropped();
  }

  /**
   * After Ninja has run, however that ended. Returns whether it must run again: for a step that
   * reads another's output unknown to Ninja, or whose result from a cache cannot be trusted.
   */
  recordRun(run: FinishedRun): boolean {
    const { record } = this;
    const log = this.#log;
    log.read();
    const hasRun = ({ output }: TrackedStep): boolean =>
      log.lines.has(output) && log.lines.get(output) !== record.steps.get(output)?.line;
    const ran = this.#steps.filter(hasRun);
    for (const { output } of ran) this.#drop(output);
    if (!run.ok) this.#dropWrittenSince(run.started);
    const remade = record.refresh((file) => this.#made.has(file));
    let isUnfinished = this.#dropReaders(remade) && run.ok;
    const placeOf = this.#placer(run.started);
    const embedded = new EmbeddedFiles(record.root, record.dir, run.env);
    const shown = lazy(() => new Map(run.shownIncludes()));
    for (const step of ran) {
      const { output, key, inputs, report } = step;
      const reported = report === "msvc" ? (shown().get(output) ?? []) : this.#reportOf(step);
      const known = new Set(step.ordered);
      const read = [...inputs, ...reported.map(this.#nameOf).filter((it) => !known.has(it))];
      const assembled = embedded.of(step, [...read, ...this.#readBy(known)]);
      const files = [...new Set([...read, ...assembled.map(this.#nameOf)])];
      const cameTooLate = (file: string): boolean =>
        this.#made.has(file) &&
        log.endsAfterStartOf(file, output) &&
        changeTimeOf(fileState(fromRoot(record.root, file))) >= run.started;
      if (assembled.length > 0 && step.cached && run.usedCache) isUnfinished = true;
      else if (files.some(cameTooLate)) isUnfinished ||= run.ok;
      else
        record.steps.set(output, {
          key,
          line: log.lines.get(output) ?? "",
          reads: files.map(placeOf),
        });
    }
    this.#forgetDropped();
    record.write();
    return isUnfinished;
  }

  /** A tool may report another step's output by its absolute path. */
  readonly #nameOf = (path: string): string => {
    const short = isAbsolute(path) && nameInLog(relative(this.record.root, path));
    return short && this.#made.has(short) ? short : nameInLog(path);
  };

  /** A compiler's report leaves out what a precompiled header holds. */
  #readBy(outputs: ReadonlySet<string>): string[] {
    return [...outputs].flatMap((output) => this.record.readBy(output));
  }

  #reportOf({ output, report, depfile = `${output}.d` }: TrackedStep): string[] {
    if (!report) return [];
    const text = readIfPresent(fromRoot(this.record.root, depfile))?.toString() ?? "";
    return report === "linker" ? parseLinkerDepfile(text) : parseDepfile(text);
  }

  /** A known file keeps its state from before the run, so that an edit since then shows. */
  #placer(started: number): (file: string) => number {
    const { files, states, root } = this.record;
    const places = new Map<string, number>();
    files.forEach((file, place) => void places.set(file, place));
    const links = new Map<string, boolean>();
    const isNewLink = (path: string): boolean =>
      getOrCreate(links, path, () => {
        const stats = lstatIfExists(path);
        return stats?.isSymbolicLink() === true && stats.ctimeMs > started;
      });
    return (file) =>
      getOrCreate(places, file, () => {
        const state = fileState(fromRoot(root, file));
        const isEdited =
          state !== null &&
          !this.#made.has(file) &&
          (changeTimeOf(state) > started || upwardsFrom(resolve(root, file)).some(isNewLink));
        states.push(isEdited ? EDITED_MEANWHILE : state);
        return files.push(file) - 1;
      });
  }

  #drop(output: string): void {
    this.record.steps.delete(output);
    this.#dropped.push(output);
  }

  /** Returns whether there were any. */
  #dropReaders(changed: ReadonlySet<number>): boolean {
    const before = this.#dropped.length;
    const isChanged = (place: number): boolean => changed.has(place);
    if (changed.size > 0)
      this.record.steps.forEach(({ reads }, output) => {
        if (reads.some(isChanged)) this.#drop(output);
      });
    return this.#dropped.length > before;
  }

  /** A step that failed or was killed may have left half an output, which Ninja takes for new. */
  #dropWrittenSince(time: number): void {
    for (const { output } of this.#steps)
      if (changeTimeOf(fileState(fromRoot(this.record.root, output))) > time) this.#drop(output);
  }

  #dropUnrecorded(): void {
    for (const { output, key } of this.#steps) {
      const recorded = this.record.steps.get(output);
      if (recorded?.key !== key || recorded.line !== this.#log.lines.get(output))
        this.#drop(output);
    }
  }

  #forgetDropped(): void {
    this.#log.forget(this.#dropped.splice(0).filter((output) => !this.record.steps.has(output)));
  }
}
