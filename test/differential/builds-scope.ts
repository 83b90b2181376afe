// What the parts of the generator of builds share.
import type { Dice } from "../support/dice.ts";

/** One project of a generated build. */
export interface Member {
  /** Gradle's path, after any renaming. */
  readonly path: string;
  readonly name: string;
  /** Relative to the build's folder, in which the root project is `app`. */
  readonly dir: string;
  readonly script: string;
}

/** A build while it is generated. */
export interface Draft {
  readonly dice: Dice;
  /** The root is first. A project depends only on later ones, so there is no cycle. */
  readonly members: readonly Member[];
  readonly files: Record<string, string>;
  /** For each helper that the root defines, a call of it on a project. */
  readonly helpers: ((project: string) => string)[];
  /** A new number each time, so that a wrong value shows which statement it came from. */
  readonly serial: () => number;
}

/** The place where a statement stands. */
export interface Scope {
  readonly draft: Draft;
  /** What goes before a project's method or property: nothing, or a variable and a dot. */
  readonly prefix: string;
  /** The projects that the statement may be run for. */
  readonly targets: readonly Member[];
  /** How many blocks are around it. */
  readonly depth: number;
}

type Choice = readonly [weight: number, make: () => string];

export function weighted(dice: Dice, choices: readonly Choice[]): string {
  return dice.pick(choices.flatMap(([weight, make]) => Array<Choice[1]>(weight).fill(make)))();
}

/** `head { parameters ->`, the indented statements, and `}`. */
export function block(head: string, statements: readonly string[], parameters = ""): string {
  const body = statements.join("\n").replaceAll(/^(?=.)/gm, "    ");
  return `${head} {${parameters && ` ${parameters} ->`}\n${body}\n}`;
}

/** The expression for the scope's own project. */
export function projectOf({ prefix }: Scope): string {
  return prefix ? prefix.slice(0, -1) : "project";
}

/** The projects that come after all of the scope's. */
export function laterMembers({ draft: { members }, targets }: Scope): Member[] {
  return members.slice(Math.max(0, ...targets.map((it) => members.indexOf(it))) + 1);
}

/** A statement that names a later project. Where there is none, the last one is left out. */
export function withLaterProject(scope: Scope, statement: (path: string) => string): string {
  const { dice, members } = scope.draft;
  const later = laterMembers(scope);
  if (later.length > 0) return statement(dice.pick(later).path);
  const { path } = members[members.length - 1];
  return block(`if (${projectOf(scope)}.path != '${path}')`, [statement(path)]);
}
