/** The part of Groovy that build scripts use, as a tree. */
import { type Position, WsError } from "../../platform/error.ts";

export interface Parameter {
  readonly name: string;
  readonly fallback?: Expression;
  /** The last name of its type. That of an array is "List". */
  readonly type?: string;
  /** Takes the remaining arguments: `T... x`, or a last `T[] x`. */
  readonly isRest?: boolean;
}

export interface Routine {
  /** Undefined for a closure that takes `it`. */
  readonly parameters: readonly Parameter[] | undefined;
  readonly body: readonly Statement[];
}

export type Expression = { readonly at: Position } & Readonly<
  | {
      kind: "literal";
      value: string | number | boolean | null;
      /** Marks the key of a spread map entry, `*: map`. */
      spread?: true;
    }
  | { kind: "decimal"; text: string }
  | { kind: "template"; parts: readonly Expression[] }
  | { kind: "name"; name: string }
  | { kind: "list"; items: readonly Expression[] }
  | {
      kind: "map";
      entries: readonly (readonly [key: Expression, value: Expression])[];
      /** Without brackets of its own. */
      bare?: boolean;
    }
  | ({ kind: "closure" } & Routine)
  | {
      kind: "member";
      target: Expression;
      name: Expression;
      /** ".", "?.", "*.", ".&" for a method pointer, or ".@" for an attribute. */
      dot: string;
    }
  | { kind: "index"; target: Expression; index: Expression; safe?: true }
  | { kind: "call"; callee: Expression; args: readonly Expression[] }
  | {
      kind: "new";
      type: string;
      args: readonly Expression[];
      /** Marks an anonymous class. */
      body?: true;
      /** The distinct identifiers in the body of an anonymous class. */
      words?: readonly string[];
    }
  | { kind: "cast"; operator: "as" | "instanceof"; operand: Expression; type: string }
  | { kind: "unary"; operator: string; operand: Expression }
  | { kind: "binary"; operator: string; left: Expression; right: Expression }
  | { kind: "choice"; test: Expression; yes: Expression; no: Expression }
  | { kind: "assign"; target: Expression; value: Expression; yieldsOld?: boolean }
  | {
      /** Valid syntax that ws does not evaluate. */
      kind: "unsupported";
      /** Such as "an array creation". */
      what: string;
      /** Every expression in it that would run. */
      parts: readonly Expression[];
    }
>;

export interface Case {
  /** Undefined for `default`. */
  readonly test: Expression | undefined;
  readonly body: readonly Statement[];
}

export interface Catch {
  readonly name: string;
  /** Empty if no type is written. */
  readonly types: readonly string[];
  readonly body: readonly Statement[];
}

type Block = readonly Statement[];

export type Statement = { readonly at: Position } & Readonly<
  | { kind: "expression"; expression: Expression }
  | {
      kind: "declare";
      names: readonly string[];
      spreads: boolean;
      value?: Expression;
      type?: string;
      /** Annotated with `@Field`, so that the script's functions see it. */
      isField?: true;
    }
  | ({ kind: "function"; name: string } & Routine)
  | { kind: "if"; test: Expression; yes: Block; no: Block }
  | { kind: "for"; name: string; items: Expression; body: Block }
  | {
      kind: "while";
      start?: Statement;
      test?: Expression;
      step?: Expression;
      /** Marks `do { } while`. */
      testsLast?: boolean;
      body: Block;
    }
  | { kind: "switch"; subject: Expression; cases: readonly Case[] }
  | { kind: "try"; body: Block; catches: readonly Catch[]; last: Block }
  | { kind: "return" | "throw" | "assert"; value?: Expression }
  | { kind: "break" | "continue"; label?: string }
  | { kind: "class"; name: string }
  | {
      kind: "import";
      /** With all its dots. It may end in `.*`. */
      name: string;
      alias?: string;
      isStatic: boolean;
    }
  | { kind: "ignored" }
>;

export function scriptError(message: string, position: Position, hint: string): WsError {
  return new WsError("manifest.script", message, { position, hint });
}

export function syntaxError(message: string, position: Position): WsError {
  return scriptError(
    message,
    position,
    "if Gradle accepts this, write it more simply or say it in a ws.yaml: see docs/holy-gradle.md",
  );
}

/** Every node at or below these. */
export function* nodesIn(tree: unknown): Generator<Expression | Statement> {
  const pending = [tree];
  for (let next = pending.pop(); next !== undefined || pending.length > 0; next = pending.pop()) {
    if (typeof next !== "object" || next === null) continue;
    if ("kind" in next) yield next as Expression | Statement;
    for (const [key, child] of Object.entries(next)) if (key !== "at") pending.push(child);
  }
}

export function lastName(node: Expression): string | undefined {
  if (node.kind === "name") return node.name;
  return node.kind === "member" && node.name.kind === "literal"
    ? String(node.name.value)
    : undefined;
}

/** The names of `a.b.c`, but for a leading `project`. */
export function chainOf(node: Expression): string[] {
  const target = node.kind === "member" || node.kind === "index" ? node.target : undefined;
  const inner = node.kind === "call" ? node.callee : target;
  const before = inner ? chainOf(inner) : [];
  return [...before, lastName(node) ?? ""].filter((name) => !/^(project|rootProject|)$/.test(name));
}

/** The expressions of one kind. */
export type Of<Kind> = Extract<Expression, { kind: Kind }>;
