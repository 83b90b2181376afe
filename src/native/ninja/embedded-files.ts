/**
 * What `.incbin` and `.include` bring into an object. No compiler reports that for inline assembly,
 * and Clang's own assembler never does. So a source that may use them is compiled to assembly.
 */
import { join } from "node:path";
import { getOrCreate, lazy } from "../../platform/collections.ts";
import { isFile, readIfPresent, remove } from "../../platform/fs/files.ts";
import { runSync } from "../../platform/process/programs.ts";
import { ASSEMBLING_COMMANDS, fromRoot } from "./build-record.ts";
import { expandFlags } from "./named-files.ts";
import type { TrackedStep } from "./tracked-steps.ts";

const MENTION = /\.incbin\b|\.include(\s|\\t)*\\?"/i;
const DIRECTIVE = /\.(incbin|include)\s*"((?:\\.|[^"\\\n])*)"/gi;
/** With their values. The step's own outputs must stay as they are. */
const OUTPUT_OPTIONS = ["-o", "-MF", "-MQ", "-MT", "-MJ"];

export class EmbeddedFiles {
  readonly #mentions = new Map<string, boolean>();
  readonly #commands: () => Record<string, string[]>;

  constructor(
    private readonly root: string,
    private readonly dir: string,
    private readonly env: NodeJS.ProcessEnv,
  ) {
    this.#commands = lazy(() => JSON.parse(this.#textOf(join(dir, ASSEMBLING_COMMANDS))));
  }

  /** Every place where the assembler looks for such a file, given the sources that were `read`. */
  of({ output, assembles }: TrackedStep, read: readonly string[]): string[] {
    const mentions = (file: string): boolean =>
      getOrCreate(this.#mentions, file, () => MENTION.test(this.#textOf(file, "latin1")));
    if (!assembles || !read.some(mentions)) return [];
    const command = this.#commands()[output] ?? [];
    const words = expandFlags(command, (file) => this.#textOf(file));
    const dirs = words.flatMap((word, index) =>
      word.startsWith("-I") ? word.slice(2) || (words[index + 1] ?? []) : [],
    );
    const found = new Set<string>();
    const scan = (assembly: string): void => {
      for (const [, directive = "", quoted = ""] of assembly.matchAll(DIRECTIVE)) {
        const name = quoted.replace(/\\(.)/g, "$1");
        for (const place of [name, ...dirs.map((dir) => fromRoot(dir, name))]) {
          const isNew = !found.has(place);
          found.add(place);
          if (isNew && directive.toLowerCase() === "include") scan(this.#textOf(place));
        }
      }
    };
    scan(assembles === "source" ? this.#textOf(command.at(-1) ?? "") : this.#assemblyOf(command));
    return [...found];
  }

  #assemblyOf(command: readonly string[]): string {
    const isOutput = (index: number): boolean => OUTPUT_OPTIONS.includes(command[index] ?? "");
    const kept = command.filter(
      (word, index) => word !== "-MD" && !isOutput(index) && !isOutput(index - 1),
    );
    // In a folder of ws, since options such as --coverage write more files beside it.
    const file = join(this.dir, "embedding.s");
    runSync([...kept, "-S", "-w", "-fno-lto", "-o", file], this.env, this.root);
    const assembly = this.#textOf(file);
    remove(file);
    return assembly;
  }

  #textOf(file: string, encoding: BufferEncoding = "utf8"): string {
    const path = fromRoot(this.root, file);
    return isFile(path) ? (readIfPresent(path)?.toString(encoding) ?? "") : "";
  }
}
