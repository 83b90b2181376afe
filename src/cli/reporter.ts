/** All that ws writes: results to stdout; progress, warnings and errors to stderr. */

import { inspect } from "node:util";
import type { WsError } from "../platform/error.ts";
import type { Activity, CommandOutput, WsEvent } from "../platform/events.ts";
import type { Outcome } from "./command.ts";
import type { CommandLineOptions } from "./options.ts";
import { formatJson } from "./render/json.ts";
import { isLiveTerminal, type Paint, paintFor, withoutControlCharacters } from "./render/paint.ts";
import { problemLines } from "./render/problem.ts";
import { LiveProgress } from "./render/progress.ts";

const MOST_ERRORS = 20;

/** The line for a finished activity, and whether a pipe gets it without `--info`. */
const DONE: Readonly<Record<Activity["verb"], readonly [word: string, notable: boolean]>> = {
  resolve: ["looked for", false],
  download: ["downloaded", false],
  unpack: ["unpacked", true],
  verify: ["verified", false],
  clone: ["cloned", true],
  sync: ["looked at", false],
  build: ["built", false],
  test: ["ran", false],
  pack: ["packed", false],
  upload: ["uploaded", true],
};

function writeJson(value: unknown): void {
  process.stdout.write(`${formatJson(value)}\n`);
}

function writeWholeLines(stream: NodeJS.WriteStream, bytes: Buffer): void {
  if (bytes.length === 0) return;
  stream.write(bytes);
  if (bytes.at(-1) !== 0x0a) stream.write("\n");
}

export class Reporter {
  readonly #paint: Paint;
  readonly #progress: LiveProgress | undefined;
  readonly #warned = new Set<string>();

  constructor(private readonly options: CommandLineOptions) {
    this.#paint = paintFor(process.stderr, process.env);
    const live = !options.quiet && isLiveTerminal(process.stderr, process.env);
    this.#progress = live ? new LiveProgress(process.stderr, this.#paint) : undefined;
  }

  readonly emit = (event: WsEvent): void => {
    const { quiet, info } = this.options;
    if (event.type === "output") this.#showOutput(event);
    else if (event.type === "started") this.#progress?.start(event.activity);
    else if (event.type === "advanced") this.#progress?.advance(event.activity, event.bytes);
    else if (event.type === "ended") {
      this.#progress?.end(event.activity);
      const [word, notable] = DONE[event.activity.verb];
      const shown = info || (notable && !quiet && !this.#progress);
      if (event.ok && shown)
        this.#tell([withoutControlCharacters(`${word} ${event.activity.subject}`)]);
    } else if (event.type === "warning") {
      if (!this.#warned.has(event.message)) {
        this.#tell(problemLines("warning", event, process.cwd(), this.#paint));
      }
      this.#warned.add(event.message);
    } else if (info || (event.type === "notice" && !quiet && !this.#warned.has(event.message))) {
      // A manifest may be read several times in a run.
      if (event.message.startsWith("note:")) this.#warned.add(event.message);
      this.#tell([withoutControlCharacters(event.message)]);
    }
  };

  outcome(outcome: Outcome): void {
    this.stop();
    const { json, quiet } = this.options;
    if (json) writeJson(outcome.json);
    else if (!quiet || !outcome.isSummary) {
      const lines = outcome.lines(paintFor(process.stdout, process.env));
      if (lines.length > 0) process.stdout.write(`${lines.join("\n")}\n`);
    }
  }

  failure(error: WsError): void {
    this.stop();
    const all = [error, ...error.others];
    const blocks = all.slice(0, MOST_ERRORS).map((each) => {
      const lines = problemLines("error", each, process.cwd(), this.#paint);
      const trace = this.options.stacktrace ? [each.stack, each.cause && inspect(each.cause)] : [];
      return [...lines, ...trace.filter(Boolean)].join("\n");
    });
    if (all.length > MOST_ERRORS) blocks.push(`and ${all.length - MOST_ERRORS} more errors`);
    this.#tell([blocks.join("\n\n")]);
  }

  paused<T>(work: () => Promise<T>): Promise<T> {
    return this.#progress?.paused(work) ?? work();
  }

  stop(): void {
    this.#progress?.stop();
  }

  /** The bytes are passed on as they are. With `--json` they are in the result instead. */
  #showOutput({ path, stdout, stderr }: CommandOutput): void {
    const { json, quiet } = this.options;
    if (json || (quiet && stdout.length + stderr.length === 0)) return;
    const paint = paintFor(process.stdout, process.env);
    process.stdout.write(`${paint("bold", withoutControlCharacters(`== ${path}`))}\n`);
    writeWholeLines(process.stdout, stdout);
    writeWholeLines(process.stderr, stderr);
  }

  #tell(lines: readonly string[]): void {
    this.#progress?.clear();
    process.stderr.write(`${lines.join("\n")}\n`);
  }
}
