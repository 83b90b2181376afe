/**
 * Turns `eachDependency { }` closures into rules that ws.yaml can hold. They must be ready before
 * any module is known, so the closures run on a request whose parts are symbols. Each question
 * that the code asks of a symbol is answered first with yes and, in a later run, with no. Every
 * run gives one rule. In that order, the first rule that matches a request describes its run.
 */
import { formatCoordinate } from "../../model/coordinate.ts";
import { matchesWildcard } from "../../model/wildcard.ts";
import type { Position } from "../../platform/error.ts";
import { couldChange, ScriptFailure } from "../groovy/errors.ts";
import { configure, withMembers } from "../groovy/members.ts";
import type { Speculation } from "../groovy/speculation.ts";
import { scriptError } from "../groovy/syntax.ts";
import { Host, known, type Method, textOf, Unknown, type Value } from "../groovy/values.ts";
import type { ProjectContext } from "./context.ts";
import { plainText } from "./draft.ts";
import type { Forced, ScriptRedirection } from "./resolution-strategy.ts";

const MOST_RULES = 2000;
const PARTS = ["group", "name", "version"] as const;
type Part = (typeof PARTS)[number];

/** Text, or one part of the request. */
type Piece = string | { readonly part: Part };
/** Each as text, or as `*` for what was requested. */
type EachDependencyTarget = Record<Part, string>;

export interface RequestRule {
  /** `group:name:version`, with wildcards. */
  readonly match: string;
  /** Undefined if the request is left as it is. */
  readonly use: string | ProjectContext | undefined;
}

function inexpressible(what: string, at: Position): Error {
  return scriptError(
    `ws cannot tell beforehand what this does to each dependency: ${what}`,
    at,
    "compare group, name and version with ==, in, startsWith, endsWith or contains, or use force",
  );
}

/** One run of the closures, and what it has been told about the request so far. */
class Run {
  readonly patterns: EachDependencyTarget = { group: "*", name: "*", version: "*" };
  readonly answers: boolean[] = [];
  readonly #refuted: (readonly [Part, string])[] = [];

  /** `planned` are the answers to the first questions. All later ones get a yes. */
  constructor(private readonly planned: readonly boolean[]) {}

  matches(part: Part, pattern: string, at: Position): boolean {
    const assumed = this.patterns[part];
    // A pattern's own text is the least that it matches, so it shows what one pattern implies.
    if (matchesWildcard(pattern, assumed)) return true;
    const isRefuted = this.#refuted.some(([it, no]) => it === part && matchesWildcard(no, pattern));
    if (isRefuted || !assumed.includes("*")) return false;
    if (!matchesWildcard(assumed, pattern)) {
      const arePrefixes = [assumed, pattern].every((it) => /^[^*]*\*$/.test(it));
      if (arePrefixes || !pattern.includes("*")) return false;
      throw inexpressible(`two patterns for its ${part}`, at);
    }
    const answer = this.planned[this.answers.length] ?? true;
    this.answers.push(answer);
    if (answer) this.patterns[part] = pattern;
    else this.#refuted.push([part, pattern]);
    return answer;
  }

  /** The pieces between colons, each of which must be text or one part. */
  split(pieces: readonly Piece[], at: Position): Piece[] {
    const fields: Piece[][] = [[]];
    for (const piece of pieces.map((it) => this.#settled(it))) {
      const [first = piece, ...more] = typeof piece === "string" ? piece.split(":") : [];
      fields.at(-1)?.push(first);
      fields.push(...more.map((it) => [it]));
    }
    return fields.map((field) => {
      const filled = field.filter((it) => it !== "");
      if (filled.every((it) => typeof it === "string")) return filled.join("");
      if (filled.length > 1) throw inexpressible("text is joined to a part of the request", at);
      return filled[0] ?? "";
    });
  }

  /** Whether the pieces spell this text, in which `*` stands for any. */
  spells(pieces: readonly Piece[], pattern: string, at: Position): boolean {
    const [fields, wanted] = [this.split(pieces, at), pattern.split(":")];
    if (fields.length !== wanted.length && pattern.includes("*"))
      throw inexpressible("a pattern that spans its parts", at);
    const fits = (field: Piece, index: number): boolean =>
      typeof field === "string"
        ? matchesWildcard(wanted[index] ?? "", field)
        : this.matches(field.part, wanted[index] ?? "", at);
    return fields.length === wanted.length && fields.every(fits);
  }

  #settled(piece: Piece): Piece {
    if (typeof piece === "string") return piece;
    return this.patterns[piece.part].includes("*") ? piece : this.patterns[piece.part];
  }
}

class SymbolicText extends Host {
  constructor(
    run: Run,
    readonly pieces: readonly Piece[],
  ) {
    super("a part of the requested module", (at) => {
      const fields = run.split(pieces, at);
      if (fields.every((it) => typeof it === "string")) return fields.join(":");
      throw inexpressible("a part of the request is used as text", at);
    });
    const constant = (value: Value | undefined, at: Position): string => {
      const text = textOf(value, at);
      if (text.includes("*")) throw inexpressible("a comparison with a *", at);
      return text;
    };
    const test =
      (before: string, after: string): Method =>
      ([other], at) =>
        run.spells(pieces, before + constant(other, at) + after, at);
    this.symbolic = {
      equals: (other, at) =>
        known(other, at) !== null && run.spells(pieces, constant(other, at), at),
      join: (parts, at) => new SymbolicText(run, piecesOf(parts, at)),
    };
    withMembers(this, {
      queries: { startsWith: test("", "*"), endsWith: test("*", ""), contains: test("*", "*") },
    });
    this.methodMissing = (name) => (_, at) => {
      throw inexpressible(`${name}() of a part of the request`, at);
    };
  }
}

function piecesOf(values: readonly (Value | undefined)[], at: Position): Piece[] {
  return values.flatMap((it) => (it instanceof SymbolicText ? it.pieces : textOf(it, at)));
}

/** What the closures see: Gradle's DependencyResolveDetails. */
class Details {
  /** Undefined until something has changed it. */
  target: EachDependencyTarget | ProjectContext | undefined;
  readonly host: Host;

  constructor(
    private readonly run: Run,
    private readonly forced: readonly Forced[],
    speculation: Speculation,
  ) {
    const useTarget = ([written]: readonly Value[], at: Position): void => {
      const parts = written instanceof Map ? PARTS.flatMap((it) => [":", written.get(it)]) : [];
      this.target = this.#targetOf(written instanceof Map ? parts.slice(1) : [written], at);
    };
    const useVersion = ([version]: readonly Value[], at: Position): void => {
      const { group, name } = this.#moduleTarget(at) ?? { group: "*", name: "*" };
      this.target = { ...this.#targetOf(["g:n:", version], at), group, name };
    };
    const target = (at: Position): Host =>
      this.#selector(this.#moduleTarget(at) ?? this.#forced(at));
    this.host = withMembers(new Host("the details of a dependency"), {
      get: { requested: () => this.#selector(undefined), target },
      methods: { useTarget, useVersion },
      queries: { because: () => undefined },
    });
    this.host.beforeChange = (at) => {
      if (speculation.cause) throw couldChange("a dependency", speculation.cause.what, at);
    };
  }

  apply(step: ScriptRedirection): void {
    if (step.kind === "eachDependency") configure(this.host, step.closure);
    else if (this.#isRequested(plainText(step.from), step.at)) {
      if (typeof step.to === "object" && "host" in step.to) this.target = step.to;
      else this.host.method("useTarget")?.([step.to], step.at);
    }
  }

  #isRequested(notation: string, at: Position): boolean {
    const [group, name, version = "*"] = notation.split(":");
    const request = PARTS.flatMap((part): Piece[] => [":", { part }]).slice(1);
    return this.run.spells(request, `${group}:${name}:${version}`, at);
  }

  #moduleTarget(at: Position): EachDependencyTarget | undefined {
    if (this.target && "host" in this.target) throw inexpressible("a project is its target", at);
    return this.target;
  }

  #forced(at: Position): EachDependencyTarget | undefined {
    const notations = this.forced.map(({ notation }) => plainText(notation));
    const found = notations.findLast((it) => this.#isRequested(it.split(":", 2).join(":"), at));
    return found === undefined ? undefined : this.#targetOf([found], at);
  }

  #targetOf(values: readonly (Value | undefined)[], at: Position): EachDependencyTarget {
    const fields = this.run.split(piecesOf(values, at), at);
    const [group = "", name = "", version = ""] = PARTS.map((part, index) => {
      const field = fields[index];
      if (typeof field === "string" && field !== "" && fields.length === 3) return field;
      if (typeof field === "object" && field.part === part) return "*";
      throw inexpressible("its target is not group:name:version", at);
    });
    return { group, name, version };
  }

  #selector(target: EachDependencyTarget | undefined): Host {
    const piece = (part: Part): Piece =>
      !target || target[part] === "*" ? { part } : target[part];
    const text = (...parts: Part[]): SymbolicText =>
      new SymbolicText(this.run, parts.flatMap((part) => [":", piece(part)]).slice(1));
    const getters = PARTS.map((part) => [part, () => text(part)]);
    return withMembers(text(...PARTS), {
      get: { ...Object.fromEntries(getters), module: () => text("group", "name") },
    });
  }
}

export function rulesOf(
  redirections: readonly [ScriptRedirection, ...ScriptRedirection[]],
  forced: readonly Forced[],
  speculation: Speculation,
): RequestRule[] {
  const [{ at }] = redirections;
  const ruleOf = (run: Run): RequestRule => {
    const details = new Details(run, forced, speculation);
    for (const step of redirections) details.apply(step);
    const { target } = details;
    const use = target && ("host" in target ? target : formatCoordinate(target));
    return { match: formatCoordinate(run.patterns), use };
  };
  const enumerate = (): RequestRule[] => {
    const rules: RequestRule[] = [];
    for (let planned: boolean[] | undefined = []; planned; ) {
      const run: Run = new Run(planned);
      rules.push(ruleOf(run));
      if (rules.length > MOST_RULES) throw inexpressible("it has too many cases", at);
      const last = run.answers.lastIndexOf(true);
      planned = last < 0 ? undefined : [...run.answers.slice(0, last), false];
    }
    // A rule that changes nothing matters only as an exception to a later one.
    return rules.slice(0, rules.findLastIndex(({ use }) => use !== undefined) + 1);
  };
  try {
    return speculation.probing(new Unknown("the order of the dependencies", at), () => {
      // What one request leaves behind for the next is unknown by the second time round.
      enumerate();
      return enumerate();
    });
  } catch (error) {
    if (!(error instanceof ScriptFailure)) throw error;
    throw inexpressible(`for some, ${error.message}`, error.position ?? at);
  }
}
