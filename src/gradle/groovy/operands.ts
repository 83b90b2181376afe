/** Parses what operators apply to: literals, names and closures, with their members and calls. */
import type { Position } from "../../platform/error.ts";
import { Cursor } from "./cursor.ts";
import { parametersAt } from "./declarations.ts";
import type { Token } from "./lexer.ts";
import { parameterArrow } from "./lookahead.ts";
import { numberLiteral } from "./numbers.ts";
import type { Expression, Statement } from "./syntax.ts";

/** Parses the statements up to a closing brace or the end, with any cursor. */
export type StatementsAt = (cursor: Cursor) => Statement[];

/** The part of the parser that knows operators. It reads from the same cursor. */
interface OperatorGrammar {
  expression(): Expression;
  command(): Expression;
  startsSafeIndex(): boolean;
}

const LITERALS = new Map<string, boolean | null>([
  ["true", true],
  ["false", false],
  ["null", null],
]);

export class OperandParser {
  /** The index of the arrow that ends the parameters being read, which starts no lambda. */
  #arrow: number | undefined;

  constructor(
    private readonly cursor: Cursor,
    private readonly grammar: OperatorGrammar,
    private readonly statements: StatementsAt,
  ) {}

  operand(): Expression {
    return this.postfix(this.#primary());
  }

  /** `start`, with the members, calls and indexes that follow it. */
  postfix(start: Expression): Expression {
    for (let target = start, links = 0; ; links++) {
      this.cursor.checkLength(links);
      const longer = this.#link(target);
      if (!longer) return target;
      target = longer;
    }
  }

  memberName(): Expression {
    const { cursor } = this;
    const { kind, at } = cursor.peek();
    if (kind === "string" || kind === "number") return this.#primary();
    if (!cursor.accept("(")) return { kind: "literal", value: cursor.word(), at };
    const name = this.grammar.expression();
    cursor.expect(")");
    // Groovy 2.4 reads `a.(b)` as `a.b`, and evaluates only what is more than a name.
    return name.kind === "name" ? { kind: "literal", value: name.name, at } : name;
  }

  /** Named arguments are gathered in one map, which comes first. */
  argumentList(closing?: string): Expression[] {
    const { cursor } = this;
    const entries: [Expression, Expression][] = [];
    const plain: Expression[] = [];
    const { at } = cursor.peek();
    do {
      cursor.skipLines();
      if (closing && cursor.is(closing)) break;
      const value = this.#keyOrArgument();
      if (cursor.accept(":")) entries.push([value, this.grammar.expression()]);
      else plain.push(value);
    } while (cursor.accept(","));
    return entries.length > 0 ? [{ kind: "map", entries, at, bare: true }, ...plain] : plain;
  }

  #keyOrArgument(): Expression {
    const { cursor } = this;
    const { kind, at } = cursor.peek();
    if (kind === "word" && cursor.is(":", 1)) return { kind: "literal", value: cursor.word(), at };
    if (!cursor.accept("*")) return this.grammar.expression();
    if (cursor.is(":")) return { kind: "literal", value: "*", spread: true, at };
    return { kind: "unary", operator: "*", operand: this.grammar.expression(), at };
  }

  #link(target: Expression): Expression | undefined {
    const { cursor } = this;
    const { at } = target;
    const written = cursor.acceptAhead(".", "?.", "*.", ".&", "::")?.text;
    if (written) {
      cursor.skipLines();
      cursor.skipTypeArguments();
      const dot = cursor.accept("@") ? ".@" : written.replace("::", ".&");
      return { kind: "member", target, name: this.memberName(), dot, at };
    }
    if (cursor.accept("(")) return { kind: "call", callee: target, args: this.#enclosed(")"), at };
    if (cursor.accept("[")) return this.#index(target, false);
    if (this.grammar.startsSafeIndex()) {
      cursor.index += 2;
      return this.#index(target, true);
    }
    if (!cursor.acceptAhead("{")) return undefined;
    const closure = this.#closure(at);
    return target.kind === "call"
      ? { ...target, args: [...target.args, closure] }
      : { kind: "call", callee: target, args: [closure], at };
  }

  #index(target: Expression, isSafe: boolean): Expression {
    const { at } = target;
    const items = this.#enclosed("]");
    const [only, more] = items;
    if (!only) return { kind: "unsupported", what: "an array type", parts: [], at };
    const isMany = more || (only.kind === "unary" && only.operator === "*");
    const index: Expression = isMany ? { kind: "list", items, at } : only;
    return { kind: "index", target, index, at, ...(isSafe && { safe: true }) };
  }

  #enclosed(closing: string): Expression[] {
    const args = this.argumentList(closing);
    this.cursor.expect(closing);
    return args;
  }

  #primary(): Expression {
    const { cursor } = this;
    const { kind, text, at, parts = [] } = cursor.peek();
    if (kind === "newline" || (kind === "symbol" && !"([{".includes(text)))
      throw cursor.unexpected();
    const end = cursor.after();
    const isLambda = cursor.is("->", end) && cursor.index + end !== this.#arrow;
    if (isLambda && (kind === "word" || text === "(")) return this.#lambda(at);
    const isAssigned = cursor.is("=", end);
    cursor.next();
    if (kind === "string") return this.#string(parts, at);
    if (kind === "number") return numberLiteral(text, at);
    if (text === "new") return this.#creation(at);
    if (kind === "word")
      return LITERALS.has(text)
        ? { kind: "literal", value: LITERALS.get(text) ?? null, at }
        : { kind: "name", name: text, at };
    if (text === "{") return this.#closure(at);
    if (text === "(")
      return isAssigned ? { kind: "list", items: this.#enclosed(")"), at } : this.#group(at);
    if (cursor.accept(":")) return cursor.expect("]") && { kind: "map", entries: [], at };
    const items = this.#enclosed("]");
    const [first, second] = items;
    return first?.kind === "map" && first.bare && !second
      ? { ...first, bare: false }
      : { kind: "list", items, at };
  }

  #group(at: Position): Expression {
    const operand = this.grammar.command();
    this.cursor.expect(")");
    // The sign keeps `(a)` from being taken for the name of a method or a key.
    return { kind: "unary", operator: "()", operand, at };
  }

  #closure(at: Position): Expression {
    const { cursor } = this;
    const outer = this.#arrow;
    this.#arrow = parameterArrow(cursor);
    const parameters =
      this.#arrow === undefined
        ? undefined
        : parametersAt(cursor, "->", () => this.grammar.expression());
    this.#arrow = outer;
    const body = this.statements(cursor);
    cursor.expect("}");
    return { kind: "closure", parameters, body, at };
  }

  #lambda(at: Position): Expression {
    const { cursor } = this;
    const parameters = cursor.accept("(")
      ? parametersAt(cursor, ")", () => this.grammar.expression())
      : [{ name: cursor.word() }];
    cursor.expect("->");
    if (!cursor.acceptAhead("{")) {
      const expression = this.grammar.expression();
      return { kind: "closure", parameters, body: [{ kind: "expression", expression, at }], at };
    }
    const body = this.statements(cursor);
    cursor.expect("}");
    return { kind: "closure", parameters, body, at };
  }

  #creation(at: Position): Expression {
    const { cursor } = this;
    cursor.skipLines();
    const type = cursor.elementType() ?? cursor.word();
    if (cursor.is("[")) {
      let parts: Expression[] = [];
      while (cursor.accept("[")) parts = parts.concat(this.#enclosed("]"));
      if (parts.length === 0) parts = this.#arrayItems();
      return { kind: "unsupported", what: "an array creation", parts, at };
    }
    cursor.expect("(");
    const args = this.#enclosed(")");
    if (!cursor.is("{", cursor.is("\n") ? 1 : 0)) return { kind: "new", type, args, at };
    const words = [...new Set(wordsIn(cursor.skipBrackets("{")))];
    return { kind: "new", type, args, body: true, words, at };
  }

  /** The expressions in `{1, 2}` or `{{1}, {2}}`. */
  #arrayItems(): Expression[] {
    const { cursor } = this;
    const rows: Expression[][] = [];
    cursor.expect("{");
    do {
      cursor.skipLines();
      if (cursor.is("}")) break;
      rows.push(
        cursor.is("{") ? cursor.nested(() => this.#arrayItems()) : [this.grammar.expression()],
      );
    } while (cursor.acceptAhead(","));
    cursor.expect("}");
    return rows.flat();
  }

  #string(pieces: NonNullable<Token["parts"]>, at: Position): Expression {
    const parts = pieces.map(
      (piece): Expression =>
        typeof piece === "string" ? { kind: "literal", value: piece, at } : this.#code(piece, at),
    );
    const [only, more] = parts;
    return only && !more ? only : { kind: "template", parts, at };
  }

  /** What stands in a string's `${ }`. With an arrow it is a closure, which runs later. */
  #code(tokens: readonly Token[], at: Position): Expression {
    const inner = new Cursor(tokens, this.cursor.depth);
    const isLazy = parameterArrow(inner) !== undefined;
    const parameters = isLazy
      ? parametersAt(inner, "->", () => {
          throw inner.unexpected();
        })
      : [];
    const body = this.statements(inner);
    if (inner.peek().kind !== "end") throw inner.unexpected();
    const closure: Expression = { kind: "closure", parameters, body, at };
    if (isLazy) return closure;
    const [only, more] = body;
    return only?.kind === "expression" && !more
      ? only.expression
      : { kind: "call", callee: closure, args: [], at };
  }
}

function wordsIn(tokens: readonly Token[]): string[] {
  return tokens.flatMap(({ kind, text, parts = [] }) =>
    kind === "word" ? [text] : parts.flatMap((it) => (typeof it === "string" ? [] : wordsIn(it))),
  );
}
