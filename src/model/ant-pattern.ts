const ANY_FOLDERS = "**";
const LONGEST_NAME = 4096;

function compile(name: string): RegExp | typeof ANY_FOLDERS {
  if (name === ANY_FOLDERS) return name;
  // No file has such a name, and V8 refuses an expression that is much longer.
  if (name.length > LONGEST_NAME) return /(?!)/;
  const escaped = name.replace(/[\\^$.+()[\]{}|]/g, "\\$&");
  const [first, ...middle] = escaped.replaceAll("?", ".").split(/\*+/);
  const last = middle.pop();
  // The earliest place is always right for a piece between stars. A lookahead keeps the engine from
  // trying the later ones, which would take exponential time.
  const settled = middle.map((piece, index) => `(?=(.*?${piece}))(?:\\${index + 1})`);
  return new RegExp(`^${first}${settled.join("")}${last === undefined ? "" : `.*${last}`}$`, "su");
}

/**
 * Ant's patterns: `*` and `?` within a name, `**` for any folders, and nothing else special. Glob
 * libraries give meaning to brackets and braces, and treat a final `**` differently.
 */
export class AntPattern {
  /** The leading names that hold no wildcard. */
  readonly base: string;
  readonly #steps: readonly (RegExp | typeof ANY_FOLDERS)[];

  constructor(readonly text: string) {
    const names = text
      .replace(/\/$/, "/**")
      .split("/")
      .filter((it) => it !== "" && it !== ".");
    const firstWild = names.findIndex((name) => /[*?]/.test(name));
    this.base = names.slice(0, firstWild < 0 ? undefined : firstWild).join("/");
    this.#steps = names.map(compile);
  }

  matches(path: string): boolean {
    return this.#positionsAfter(path).has(this.#steps.length);
  }

  /** Whether anything below this folder could match. */
  mayMatchBelow(folder: string): boolean {
    return [...this.#positionsAfter(folder)].some((position) => position < this.#steps.length);
  }

  /** Whether the pattern spells this path out, as opposed to reaching it by a wildcard. */
  spellsOut(path: string): boolean {
    return this.base === path || this.base.startsWith(`${path}/`);
  }

  /** How many steps of the pattern the path can have used up. */
  #positionsAfter(path: string): Set<number> {
    const closed = (positions: Set<number>): Set<number> => {
      for (const at of positions) if (this.#steps[at] === ANY_FOLDERS) positions.add(at + 1);
      return positions;
    };
    let positions = closed(new Set([0]));
    for (const name of path.split("/")) {
      const next = new Set<number>();
      for (const at of positions) {
        const step = this.#steps[at];
        if (step === ANY_FOLDERS) next.add(at);
        else if (step?.test(name)) next.add(at + 1);
      }
      positions = closed(next);
    }
    return positions;
  }
}
