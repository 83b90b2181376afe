/** Ninja's log of the steps that succeeded. Ninja runs a step again if it has no line there. */
import { readIfPresent, writeAtomically } from "../../platform/fs/files.ts";

export class NinjaLog {
  /** By output, the last line: start, end, time of the output, its name, digest of the command. */
  readonly lines = new Map<string, string>();
  #text = "";

  constructor(private readonly file: string) {}

  /** Ninja mostly appends, and then only that part is parsed. */
  read(): void {
    const text = readIfPresent(this.file)?.toString() ?? "";
    const known = this.#text.endsWith("\n") && text.startsWith(this.#text) ? this.#text.length : 0;
    if (known === 0) this.lines.clear();
    for (const line of text.slice(known).split("\n")) {
      const output = /^\d+\t\d+\t-?\d+\t(.+)\t\w+\r?$/.exec(line)?.[1];
      if (output) this.lines.set(output, line);
    }
    this.#text = text;
  }

  /** Of two outputs of one run: whether the step of the first ended after the other's began. */
  endsAfterStartOf(output: string, other: string): boolean {
    return this.#timesOf(output).end > this.#timesOf(other).start;
  }

  /** In milliseconds. */
  durationOf(output: string): number {
    const { start, end } = this.#timesOf(output);
    return end - start;
  }

  #timesOf(output: string): { start: number; end: number } {
    const [start, end] = this.lines.get(output)?.split("\t") ?? [];
    return { start: Number(start), end: Number(end) };
  }

  /** The outputs stay, so a generator that leaves one untouched still spares the steps after it. */
  forget(outputs: readonly string[]): void {
    if (outputs.filter((output) => this.lines.delete(output)).length === 0) return;
    const [header] = this.#text.split("\n", 1);
    this.#text = [header, ...this.lines.values(), ""].join("\n");
    writeAtomically(this.file, this.#text);
  }
}

/** A path of the build file, as the log spells it. */
export function nameInLog(path: string): string {
  return (process.platform === "win32" ? path.replaceAll("\\", "/") : path).replace(/^\.\//, "");
}
