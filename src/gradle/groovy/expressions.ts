/** Parses expressions, by precedence climbing. */
import { Cursor } from "./cursor.ts";
import type { Token } from "./lexer.ts";
import { type Expression, type Parameter, type Statement, syntaxError } from "./syntax.ts";

/** Loosest first. */
const LEVELS = [
  "||",
  "&&",
  "|",
  "^",
  "&",
  "== != <=> =~ ==~",
  "< <= > >= in as instanceof",
  "<< .. ..<",
  "+ -",
  "* / %",
  "**",
].map((level) => level.split(" "));
const LITERALS = new Map<string, boolean | null>([
  ["true", true],
  ["false", false],
  ["null", null],
]);
const PRIMITIVE = /^([A-Z]\w*[a-z]\w*|int|long|boolean|double)$/;

export class ExpressionParser {
  readonly #cursor: Cursor;
  /** Parses the statements up to a closing brace or the end, with any cursor. */
  readonly #statements: (cursor: Cursor) => Statement[];

  constructor(cursor: Cursor, statements: (cursor: Cursor) => Statement[]) {
    this.#cursor = cursor;
    this.#statements = statements;
  }

  expression(): Expression {
    const cursor = this.#cursor;
    return cursor.nested(() => {
      cursor.skipLines();
      const left = this.#binary(0);
      const { at } = left;
      const assignment = cursor.accept("=", "+=", "-=", "*=", "/=")?.text;
      if (assignment) {
        cursor.skipLines();
        const right = this.command();
        const value: Expression =
          assignment === "="
            ? right
            : { kind: "binary", operator: assignment.charAt(0), left, right, at };
        return { kind: "assign", target: left, value, at };
      }
      if (cursor.acceptAhead("?:"))
        return { kind: "binary", operator: "?:", left, right: this.expression(), at };
      if (!cursor.acceptAhead("?")) return left;
      const yes = this.expression();
      cursor.expect(":");
      return { kind: "choice", test: left, yes, no: this.expression(), at };
    });
  }

  /** An expression, or a call without parentheses: `include "a", "b"`, and chains of those. */
  command(): Expression {
    const cursor = this.#cursor;
    let result = this.expression();
    const startsArgument = (): boolean =>
      ["word", "number", "string"].includes(cursor.peek().kind) && !cursor.is("else");
    while (
      ["name", "member", "literal", "template"].includes(result.kind) &&
      (startsArgument() || cursor.is("!"))
    ) {
      result = { kind: "call", callee: result, args: this.#arguments(), at: result.at };
      if (!startsArgument()) break;
      result = this.#postfix({
        kind: "member",
        target: result,
        name: this.#memberName(),
        dot: ".",
        at: result.at,
      });
    }
    return result;
  }

  /** Up to `closing`, which is consumed. Undefined if what is there is no list of parameters. */
  parameters(closing: string): Parameter[] | undefined {
    const cursor = this.#cursor;
    const start = cursor.index;
    const hasArrow = (): boolean => {
      let ahead = 0;
      while (
        !["end", "newline"].includes(cursor.peek(ahead).kind) &&
        !["{", "}", "->", ";"].some((it) => cursor.is(it, ahead))
      )
        ahead++;
      return cursor.is("->", ahead);
    };
    cursor.skipLines();
    if (closing === "->" && !hasArrow()) {
      cursor.index = start;
      return undefined;
    }
    const parameters: Parameter[] = [];
    while (!cursor.acceptAhead(closing)) {
      if (parameters.length > 0) cursor.expect(",");
      cursor.skipLines();
      cursor.accept("final");
      const first = cursor.type();
      const name = first !== undefined && cursor.peek().kind !== "word" ? first : cursor.word();
      parameters.push({ name, fallback: cursor.accept("=") && this.expression() });
    }
    return parameters;
  }

  #binary(least: number): Expression {
    const cursor = this.#cursor;
    let left = this.#unary();
    for (let links = 0; ; links++) {
      const level = LEVELS.findIndex((operators) => operators.some((it) => cursor.is(it)));
      if (level < least) return left;
      const { text: operator, at } = cursor.next();
      if (links > 1000) throw syntaxError("this expression is too long", at);
      cursor.skipLines();
      if (operator === "as" || operator === "instanceof")
        left = { kind: "cast", operator, operand: left, type: cursor.type() ?? cursor.word(), at };
      else left = { kind: "binary", operator, left, right: this.#binary(level + 1), at: left.at };
    }
  }

  #unary(): Expression {
    const cursor = this.#cursor;
    const token = cursor.accept("!", "-", "+", "~", "*", "++", "--");
    if (token) {
      // A sign binds less tightly than `**`.
      const operand = cursor.nested(() =>
        token.text === "-" ? this.#binary(LEVELS.length - 1) : this.#unary(),
      );
      return token.text.length === 2
        ? stepped(operand, token, false)
        : { kind: "unary", operator: token.text, operand, at: token.at };
    }
    const { at } = cursor.peek();
    const type = cursor.peek(1).text;
    const isCast =
      cursor.is("(") &&
      cursor.is(")", 2) &&
      PRIMITIVE.test(type) &&
      (["word", "string", "number"].includes(cursor.peek(3).kind) || cursor.is("(", 3));
    if (!isCast) return this.#postfix(this.#primary());
    cursor.index += 3;
    return { kind: "cast", operator: "as", operand: cursor.nested(() => this.#unary()), type, at };
  }

  #postfix(start: Expression): Expression {
    const cursor = this.#cursor;
    for (let target = start, links = 0; ; links++) {
      const { at } = target;
      if (links > 1000) throw syntaxError("this expression is too long", at);
      const dot = cursor.acceptAhead(".", "?.", "*.", ".&")?.text;
      const step = dot ? undefined : cursor.accept("++", "--");
      const takesClosure =
        ["name", "member", "call", "template"].includes(target.kind) ||
        (target.kind === "literal" && typeof target.value === "string");
      if (dot) target = { kind: "member", target, name: this.#memberName(), dot, at };
      else if (step) target = stepped(target, step, true);
      else if (cursor.accept("("))
        target = { kind: "call", callee: target, args: this.#enclosed(")"), at };
      else if (cursor.accept("["))
        target = { kind: "index", target, index: single(this.#enclosed("]"), at), at };
      else if (takesClosure && cursor.acceptAhead("{")) {
        const closure = this.#closure(at);
        target =
          target.kind === "call"
            ? { ...target, args: [...target.args, closure] }
            : { kind: "call", callee: target, args: [closure], at };
      } else return target;
    }
  }

  #memberName(): Expression {
    this.#cursor.skipLines();
    const { kind, at } = this.#cursor.peek();
    return kind === "string"
      ? this.#primary()
      : { kind: "literal", value: this.#cursor.word(), at };
  }

  #enclosed(closing: string): Expression[] {
    if (this.#cursor.acceptAhead(closing)) return [];
    const args = this.#arguments(closing);
    this.#cursor.expect(closing);
    return args;
  }

  /** Named arguments are gathered in one map, which comes first. */
  #arguments(closing?: string): Expression[] {
    const cursor = this.#cursor;
    const entries: [Expression, Expression][] = [];
    const plain: Expression[] = [];
    const { at } = cursor.peek();
    do {
      cursor.skipLines();
      if (closing && cursor.is(closing)) break;
      const isKey = cursor.peek().kind === "word" && cursor.is(":", 1);
      const value: Expression = isKey
        ? { kind: "literal", at: cursor.peek().at, value: cursor.word() }
        : this.expression();
      if (cursor.accept(":")) entries.push([value, this.expression()]);
      else plain.push(value);
    } while (closing ? cursor.acceptAhead(",") : cursor.accept(","));
    return entries.length > 0 ? [{ kind: "map", entries, at, bare: true }, ...plain] : plain;
  }

  #closure(at: Expression["at"]): Expression {
    const parameters = this.parameters("->");
    const body = this.#statements(this.#cursor);
    this.#cursor.expect("}");
    return { kind: "closure", parameters, body, at };
  }

  #primary(): Expression {
    const cursor = this.#cursor;
    const { kind, text, at, parts = [] } = cursor.peek();
    if (kind === "newline" || (kind === "symbol" && !"([{".includes(text)))
      throw cursor.unexpected();
    cursor.next();
    if (kind === "string") return this.#string(parts, at);
    if (kind === "number") {
      const digits = /^0x/i.test(text) ? text : text.replace(/_|[a-z]$/gi, "");
      if (/^[\d.]+e/i.test(digits)) throw syntaxError("ws reads no number with an exponent", at);
      return digits.includes(".")
        ? { kind: "decimal", text: digits, at }
        : { kind: "literal", value: Number(digits.replace(/^0(?=[0-7]+$)/, "0o")), at };
    }
    if (text === "new")
      return {
        kind: "new",
        type: cursor.type() ?? cursor.word(),
        args: cursor.expect("(") && this.#enclosed(")"),
        at,
      };
    if (kind === "word")
      return LITERALS.has(text)
        ? { kind: "literal", value: LITERALS.get(text) ?? null, at }
        : { kind: "name", name: text, at };
    if (text === "{") return this.#closure(at);
    if (text === "(") {
      const inner = this.command();
      cursor.expect(")");
      // The sign keeps `(a)` from being taken for the name of a method or a key.
      return { kind: "unary", operator: "()", operand: inner, at };
    }
    if (cursor.accept(":")) return cursor.expect("]") && { kind: "map", entries: [], at };
    const items = this.#enclosed("]");
    const [first, second] = items;
    return first?.kind === "map" && first.bare && !second
      ? { ...first, bare: false }
      : { kind: "list", items, at };
  }

  #string(parts: NonNullable<Token["parts"]>, at: Expression["at"]): Expression {
    const expressions = parts.map((part): Expression => {
      if (typeof part === "string") return { kind: "literal", value: part, at };
      const inner = new Cursor(part, this.#cursor.depth);
      inner.accept("->");
      const body = this.#statements(inner);
      if (inner.peek().kind !== "end") throw inner.unexpected();
      const [only, more] = body;
      return only?.kind === "expression" && !more
        ? only.expression
        : { kind: "call", callee: { kind: "closure", parameters: [], body, at }, args: [], at };
    });
    return single(expressions, at, "template");
  }
}

function single(
  items: Expression[],
  at: Expression["at"],
  many: "list" | "template" = "list",
): Expression {
  const [only, more] = items;
  if (only && !more) return only;
  return many === "list" ? { kind: many, items, at } : { kind: many, parts: items, at };
}

function stepped(target: Expression, { text, at }: Token, yieldsOld: boolean): Expression {
  const value: Expression = {
    kind: "binary",
    operator: text.charAt(0),
    left: target,
    right: { kind: "literal", value: 1, at },
    at,
  };
  return { kind: "assign", target, value, yieldsOld, at };
}
