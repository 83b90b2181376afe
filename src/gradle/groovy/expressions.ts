/**
 * Parses operators, by precedence climbing, and calls without parentheses. Where the versions of
 * Groovy differ in precedence, this follows 2.4.
 */
import type { Cursor } from "./cursor.ts";
import type { Token } from "./lexer.ts";
import { startsCast, startsPlainValue, startsSafeIndex } from "./lookahead.ts";
import { OperandParser, type StatementsAt } from "./operands.ts";
import type { Expression } from "./syntax.ts";

/** Loosest first. */
const LEVELS = [
  "||",
  "&&",
  "|",
  "^",
  "&",
  "=~ ==~",
  "== != <=> === !==",
  "< <= > >= in as instanceof !in !instanceof",
  "<< >> >>> .. ..<",
  "+ -",
  "* / %",
  "**",
];
const LEVEL_OF = new Map(
  LEVELS.flatMap((operators, level) => operators.split(" ").map((it) => [it, level] as const)),
);
const POWER = LEVELS.length - 1;
const ASSIGNMENTS = "= += -= *= /= %= **= <<= >>= >>>= &= |= ^= ?=".split(" ");
/** What may be called without parentheses. */
const CALLABLE = ["name", "member", "literal", "template", "index"];

export class ExpressionParser {
  readonly #operands: OperandParser;
  /** How many `?` of the current expression still wait for their `:`. */
  #awaitedColons = 0;

  constructor(
    private readonly cursor: Cursor,
    statements: StatementsAt,
  ) {
    this.#operands = new OperandParser(cursor, this, statements);
  }

  expression(): Expression {
    return this.#expression(0);
  }

  /** An expression, or a call without parentheses: `include "a", "b"`, and chains of those. */
  command(): Expression {
    const { cursor } = this;
    let result = this.expression();
    const { at } = result;
    const withArguments = (callee: Expression): Expression =>
      this.#startsArgument()
        ? { kind: "call", callee, args: this.#operands.argumentList(), at }
        : callee;
    if (CALLABLE.includes(result.kind)) result = withArguments(result);
    if (result.kind !== "call") return result;
    for (let links = 0; startsPlainValue(cursor); links++) {
      cursor.checkLength(links);
      const name = this.#operands.memberName();
      const member: Expression = { kind: "member", target: result, name, dot: ".", at };
      result = this.#operands.postfix(member);
      if (result === member) result = withArguments(result);
    }
    return result;
  }

  startsSafeIndex(): boolean {
    return startsSafeIndex(this.cursor, this.#awaitedColons);
  }

  #startsArgument(): boolean {
    const { cursor } = this;
    const isKey = cursor.peek().kind === "word" && cursor.is(":", 1);
    return isKey || startsPlainValue(cursor) || cursor.is("!") || cursor.is("~");
  }

  #expression(awaitedColons: number): Expression {
    const outer = this.#awaitedColons;
    this.#awaitedColons = awaitedColons;
    const result = this.cursor.nested(() => this.#assignmentOrChoice(awaitedColons));
    this.#awaitedColons = outer;
    return result;
  }

  #assignmentOrChoice(awaitedColons: number): Expression {
    const { cursor } = this;
    cursor.skipLines();
    const left = this.#binary(0);
    const { at } = left;
    const assignment = cursor.acceptAhead(...ASSIGNMENTS)?.text;
    if (assignment) {
      const right = this.command();
      const operator = assignment === "?=" ? "?:" : assignment.slice(0, -1);
      const value: Expression = operator ? { kind: "binary", operator, left, right, at } : right;
      return { kind: "assign", target: left, value, at };
    }
    if (cursor.acceptAhead("?:"))
      return { kind: "binary", operator: "?:", left, right: this.#expression(awaitedColons), at };
    if (!cursor.acceptAhead("?")) return left;
    const yes = this.#expression(awaitedColons + 1);
    cursor.expect(":");
    return { kind: "choice", test: left, yes, no: this.#expression(awaitedColons), at };
  }

  /** Takes the next binary operator, unless it binds more loosely than the level `least`. */
  #operator(least: number): Token | undefined {
    const { cursor } = this;
    const ahead = cursor.is("\n") ? 1 : 0;
    const token = cursor.peek(ahead);
    const isNegated = cursor.is("!", ahead) && cursor.peek(ahead + 1).kind === "word";
    const text = isNegated ? `!${cursor.peek(ahead + 1).text}` : token.text;
    const startsStatement = ahead > 0 && (text === "+" || text === "-");
    const isKey = cursor.is(":", ahead + 1);
    if (token.kind === "string" || startsStatement || isKey) return undefined;
    if ((LEVEL_OF.get(text) ?? -1) < least) return undefined;
    cursor.index += ahead + (isNegated ? 2 : 1);
    cursor.skipLines();
    return { ...token, text };
  }

  #binary(least: number): Expression {
    const { cursor } = this;
    let left = this.#unary(least < POWER);
    for (let links = 0; ; links++) {
      cursor.checkLength(links);
      const token = this.#operator(least);
      if (!token) return left;
      const { text, at } = token;
      const operator = text.replace(/^!(?=in)/, "");
      if (operator === "as" || operator === "instanceof")
        left = { kind: "cast", operator, operand: left, type: cursor.type() ?? cursor.word(), at };
      else {
        const right = this.#binary((LEVEL_OF.get(text) ?? POWER) + 1);
        left = { kind: "binary", operator, left, right, at: left.at };
      }
      if (operator !== text) left = { kind: "unary", operator: "!", operand: left, at: left.at };
    }
  }

  /** At the start of a product, a sign binds less tightly than `**`. */
  #unary(startsProduct = false): Expression {
    const { cursor } = this;
    const { at } = cursor.peek();
    const token = cursor.accept("!", "-", "+", "~", "++", "--");
    if (token) {
      cursor.skipLines();
      const takesPower = startsProduct && (token.text === "-" || token.text === "+");
      const operand = cursor.nested(() => (takesPower ? this.#binary(POWER) : this.#unary()));
      return token.text.length === 2
        ? stepped(operand, token, false)
        : { kind: "unary", operator: token.text, operand, at };
    }
    if (startsCast(cursor)) {
      cursor.expect("(");
      const type = cursor.type() ?? cursor.word();
      cursor.expect(")");
      const operand = cursor.nested(() => this.#unary());
      return { kind: "cast", operator: "as", operand, type, at };
    }
    const operand = this.#operands.operand();
    const step = cursor.accept("++", "--");
    return step ? stepped(operand, step, true) : operand;
  }
}

function stepped(target: Expression, { text, at }: Token, yieldsOld: boolean): Expression {
  const right: Expression = { kind: "literal", value: 1, at };
  const value: Expression = { kind: "binary", operator: text.charAt(0), left: target, right, at };
  return { kind: "assign", target, value, yieldsOld, at };
}
