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

export type Expression = { readonly at: Position } & (
  | {
      readonly kind: "literal";
      readonly value: string | number | boolean | null;
      /** Marks the key of a spread map entry, `*: map`. */
      readonly spread?: true;
    }
  | { readonly kind: "decimal"; readonly text: string }
  | { readonly kind: "template"; readonly parts: readonly Expression[] }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "list"; readonly items: readonly Expression[] }
  | {
      readonly kind: "map";
      readonly entries: readonly (readonly [
        Expression,
        Expression,
      ])[] /** Without brackets of its own. */;
      readonly bare?: boolean;
    }
  | ({ readonly kind: "closure" } & Routine)
  | {
      readonly kind: "member";
      readonly target: Expression;
      readonly name: Expression;
      /** ".", "?.", "*.", ".&" for a method pointer, or ".@" for an attribute. */
      readonly dot: string;
    }
  | {
      readonly kind: "index";
      readonly target: Expression;
      readonly index: Expression;
      readonly safe?: true;
    }
  | { readonly kind: "call"; readonly callee: Expression; readonly args: readonly Expression[] }
  | {
      readonly kind: "new";
      readonly type: string;
      readonly args: readonly Expression[];
      /** Marks an anonymous class. */
      readonly body?: true;
      /** The distinct identifiers in the body of an anonymous class. */
      readonly words?: readonly string[];
    }
  | {
      readonly kind: "cast";
      readonly operator: "as" | "instanceof";
      readonly operand: Expression;
      readonly type: string;
    }
  | { readonly kind: "unary"; readonly operator: string; readonly operand: Expression }
  | {
      readonly kind: "binary";
      readonly operator: string;
      readonly left: Expression;
      readonly right: Expression;
    }
  | {
      readonly kind: "choice";
      readonly test: Expression;
      readonly yes: Expression;
      readonly no: Expression;
    }
  | {
      readonly kind: "assign";
      readonly target: Expression;
      readonly value: Expression;
      readonly yieldsOld?: boolean;
    }
  | {
      /** Valid syntax that ws does not evaluate. */
      readonly kind: "unsupported";
      /** Such as "an array creation". */
      readonly what: string;
      /** Every expression in it that would run. */
      readonly parts: readonly Expression[];
    }
);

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

export type Statement = { readonly at: Position } & (
  | { readonly kind: "expression"; readonly expression: Expression }
  | {
      readonly kind: "declare";
      readonly names: readonly string[];
      readonly spreads: boolean;
      readonly value?: Expression;
      readonly type?: string;
      /** Annotated with `@Field`, so that the script's functions see it. */
      readonly isField?: true;
    }
  | ({ readonly kind: "function"; readonly name: string } & Routine)
  | {
      readonly kind: "if";
      readonly test: Expression;
      readonly yes: readonly Statement[];
      readonly no: readonly Statement[];
    }
  | {
      readonly kind: "for";
      readonly name: string;
      readonly items: Expression;
      readonly body: readonly Statement[];
    }
  | {
      readonly kind: "while";
      readonly start?: Statement;
      readonly test?: Expression;
      readonly step?: Expression;
      /** Marks `do { } while`. */
      readonly testsLast?: boolean;
      readonly body: readonly Statement[];
    }
  | { readonly kind: "switch"; readonly subject: Expression; readonly cases: readonly Case[] }
  | {
      readonly kind: "try";
      readonly body: readonly Statement[];
      readonly catches: readonly Catch[];
      readonly last: readonly Statement[];
    }
  | { readonly kind: "return" | "throw" | "assert"; readonly value?: Expression }
  | { readonly kind: "break" | "continue"; readonly label?: string }
  | { readonly kind: "class"; readonly name: string }
  | {
      readonly kind: "import";
      /** With all its dots. It may end in `.*`. */
      readonly name: string;
      readonly alias?: string;
      readonly isStatic: boolean;
    }
  | { readonly kind: "ignored" }
);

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

/** Every node at or below these, but for those behind a node that `enters` refuses. */
export function* nodesIn(
  tree: unknown,
  enters: (node: Expression | Statement) => boolean = () => true,
): Generator<Expression | Statement> {
  const pending = [tree];
  for (let next = pending.pop(); next !== undefined || pending.length > 0; next = pending.pop()) {
    if (typeof next !== "object" || next === null) continue;
    if ("kind" in next) {
      yield next as Expression | Statement;
      if (!enters(next as Expression | Statement)) continue;
    }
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
  const before =
    node.kind === "member" || node.kind === "index"
      ? chainOf(node.target)
      : node.kind === "call"
        ? chainOf(node.callee)
        : [];
  return [...before, lastName(node) ?? ""].filter((name) => !/^(project|rootProject|)$/.test(name));
}

/** The expressions of one kind. */
export type Of<Kind> = Extract<Expression, { kind: Kind }>;
