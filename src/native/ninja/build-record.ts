/** What the steps of a variant read when they last ran, kept beside its build file. */
import { isAbsolute, join, sep } from "node:path";
import { fileState } from "../../platform/fs/file-state.ts";
import { readIfPresent, writeAtomically } from "../../platform/fs/files.ts";

export const STEP_LIST = "steps.json";
/** By output, the commands of the steps that may embed files, without a launcher. */
export const ASSEMBLING_COMMANDS = "assembling.json";
export const NINJA_LOG = ".ninja_log";

export interface RecordedStep {
  /** That of its `TrackedStep`. */
  readonly key: string;
  /** Its line in Ninja's log. */
  readonly line: string;
  /** Places in the list of files. */
  readonly reads: readonly number[];
}

/** The first line of the record, which is all that a build with nothing to do parses. */
interface RecordHead {
  readonly version: 1;
  /** The states of the list of steps and of Ninja's log. */
  readonly written: string;
  readonly files: string[];
  readonly states: (string | null)[];
}

/** Unlike `resolve`, this leaves `..` to the system, which goes up from where a link leads. */
export function fromRoot(root: string, path: string): string {
  return isAbsolute(path) ? path : root + sep + path;
}

function parse<T>(bytes: Buffer): T | undefined {
  try {
    return JSON.parse(bytes.toString()) as T;
  } catch {
    return undefined;
  }
}

/** If it is missing or damaged it is empty, and every step runs again. */
export class BuildRecord {
  /** As the tools spelled them. */
  readonly files: string[];
  readonly states: (string | null)[];
  readonly #file: string;
  readonly #filesAtFirst: number;
  readonly #written: string | undefined;
  readonly #rest: Buffer | undefined;
  #steps: Map<string, RecordedStep> | undefined;

  constructor(
    readonly root: string,
    readonly dir: string,
  ) {
    this.#file = join(dir, "read.jsonl");
    const bytes = readIfPresent(this.#file) ?? Buffer.alloc(0);
    const end = bytes.indexOf("\n") + 1;
    const parsed = parse<RecordHead>(bytes.subarray(0, end));
    const head = parsed?.version === 1 ? parsed : undefined;
    this.files = head?.files ?? [];
    this.states = head?.states ?? [];
    this.#filesAtFirst = this.files.length;
    this.#written = head?.written;
    this.#rest = head && bytes.subarray(end);
  }

  /** By first output. */
  get steps(): Map<string, RecordedStep> {
    this.#steps ??= new Map(this.#rest && parse<[string, RecordedStep][]>(this.#rest));
    return this.#steps;
  }

  /** Whether the steps are the same as when it was read from disk, and Ninja has run none. */
  get isComplete(): boolean {
    return this.#written === this.#ownState();
  }

  /** Notes the present state of the files. Gives the places of those that have changed. */
  refresh(isWanted: (file: string) => boolean = () => true): Set<number> {
    const changed = new Set<number>();
    // For thousands of files, the shorter paths save a fifth of the time.
    const isInRoot = fileState(".") === fileState(this.root);
    this.files.forEach((file, place) => {
      if (!isWanted(file)) return;
      const state = fileState(isInRoot ? file : fromRoot(this.root, file));
      if (state !== this.states[place]) changed.add(place);
      this.states[place] = state;
    });
    return changed;
  }

  readBy(output: string): string[] {
    return this.steps.get(output)?.reads.map((place) => this.files[place] ?? "") ?? [];
  }

  *dependencies(): Generator<[output: string, read: string[]]> {
    for (const output of this.steps.keys()) yield [output, this.readBy(output)];
  }

  write(): void {
    const { files, states } = this;
    // It cannot have become larger without new files, so only then is it worth the time.
    const { steps, ...listed } =
      files.length > this.#filesAtFirst
        ? this.#withoutUnread()
        : { files, states, steps: [...this.steps] };
    const head: RecordHead = { version: 1, written: this.#ownState(), ...listed };
    writeAtomically(this.#file, `${JSON.stringify(head)}\n${JSON.stringify(steps)}\n`);
  }

  #withoutUnread(): Pick<RecordHead, "files" | "states"> & { steps: [string, RecordedStep][] } {
    const head: Pick<RecordHead, "files" | "states"> = { files: [], states: [] };
    const moved: number[] = new Array(this.files.length);
    const move = (place: number): number => {
      if (moved[place] === undefined) {
        moved[place] = head.files.push(this.files[place] ?? "") - 1;
        head.states.push(this.states[place] ?? null);
      }
      return moved[place];
    };
    const steps: [string, RecordedStep][] = [];
    this.steps.forEach(({ key, line, reads }, output) => {
      steps.push([output, { key, line, reads: reads.map(move) }]);
    });
    return { ...head, steps };
  }

  #ownState(): string {
    return [STEP_LIST, NINJA_LOG].map((name) => fileState(join(this.dir, name))).join();
  }
}
