/** Parses statements. docs/holy-gradle.md says why the parser is our own. */
import type { Position } from "../../platform/error.ts";
import { positionsIn } from "../../platform/text/encoding.ts";
import { Cursor } from "./cursor.ts";
import { declarationAt, type Grammar, modifiersAt, variableAt } from "./declarations.ts";
import { ExpressionParser } from "./expressions.ts";
import { tokenize } from "./lexer.ts";
import { parameterArrow } from "./lookahead.ts";
import type { Case, Catch, Expression, Statement } from "./syntax.ts";

const KEYWORDS = "if for while do switch try return throw assert break continue".split(" ");

function statementsAt(cursor: Cursor): Statement[] {
  return new StatementParser(cursor).statements();
}

/** One statement that runs these in a scope of their own. */
function scoped(body: Statement[], at: Position): Statement {
  return { kind: "if", test: { kind: "literal", value: true, at }, yes: body, no: [], at };
}

class StatementParser implements Grammar {
  readonly #expressions: ExpressionParser;

  constructor(private readonly cursor: Cursor) {
    this.#expressions = new ExpressionParser(cursor, statementsAt);
  }

  expression(): Expression {
    return this.#expressions.expression();
  }

  command(): Expression {
    return this.#expressions.command();
  }

  statements(): Statement[] {
    const { cursor } = this;
    const statements: Statement[][] = [];
    const isAtEnd = (): boolean =>
      cursor.peek().kind === "end" ||
      cursor.is("}") ||
      cursor.is("case") ||
      (cursor.is("default") && cursor.is(":", 1));
    for (;;) {
      while (cursor.accept("\n", ";"));
      if (isAtEnd()) return statements.flat();
      statements.push(this.#statement());
      if (!isAtEnd() && !cursor.is("}", -1) && !cursor.accept("\n", ";")) throw cursor.unexpected();
    }
  }

  block(): Statement[] {
    this.cursor.expect("{");
    const body = this.statements();
    this.cursor.expect("}");
    return body;
  }

  /** What an `if` or a loop runs. */
  #body(): Statement[] {
    const { cursor } = this;
    cursor.skipLines();
    if (cursor.is(";")) return [];
    return cursor.is("{") && parameterArrow(cursor, 1) === undefined
      ? this.block()
      : this.#statement();
  }

  #condition(): Expression {
    this.cursor.expect("(");
    const test = this.command();
    this.cursor.expect(")");
    return test;
  }

  /** There are several for `def a, b`. */
  #statement(): Statement[] {
    const { cursor } = this;
    return cursor.nested((): Statement[] => {
      while (cursor.peek().kind === "word" && cursor.is(":", 1)) {
        cursor.index += 2;
        cursor.skipLines();
      }
      const { at } = cursor.peek();
      const keyword = cursor.accept(...KEYWORDS)?.text;
      if (keyword) return [this.#control(keyword, at)];
      if (cursor.is("synchronized") && cursor.is("(", 1)) {
        cursor.next();
        const lock: Statement = { kind: "expression", expression: this.#condition(), at };
        const isPlain = lock.expression.kind === "name";
        return [scoped(isPlain ? this.block() : [lock, ...this.block()], at)];
      }
      const isBlock =
        cursor.is("{") &&
        parameterArrow(cursor, 1) === undefined &&
        cursor.isAtStatementEnd(cursor.after());
      if (isBlock) return [scoped(this.block(), at)];
      return (
        declarationAt(cursor, this) ?? [{ kind: "expression", expression: this.command(), at }]
      );
    });
  }

  #control(keyword: string, at: Position): Statement {
    const { cursor } = this;
    switch (keyword) {
      case "if": {
        const [test, yes] = [this.#condition(), this.#body()];
        return { kind: "if", test, yes, no: this.#continuesWith("else") ? this.#body() : [], at };
      }
      case "for":
        return this.#loop(at);
      case "while":
        return { kind: "while", test: this.#condition(), body: this.#body(), at };
      case "do": {
        const body = this.#body();
        if (!this.#continuesWith("while")) throw cursor.unexpected('"while"');
        return { kind: "while", test: this.#condition(), body, testsLast: true, at };
      }
      case "switch":
        return { kind: "switch", subject: this.#condition(), cases: this.#cases(), at };
      case "try":
        return this.#try(at);
      case "return":
      case "throw":
      case "assert": {
        const value = cursor.isAtStatementEnd() || cursor.is("else") ? undefined : this.command();
        if (keyword === "assert" && cursor.acceptAhead(":", ",")) this.expression();
        return { kind: keyword, value, at };
      }
      default: {
        const label = cursor.isName() && !cursor.is("case") ? cursor.word() : undefined;
        return { kind: keyword === "break" ? "break" : "continue", label, at };
      }
    }
  }

  /** Takes a keyword that may come after the end of a statement. */
  #continuesWith(keyword: string): boolean {
    const { cursor } = this;
    let ahead = 0;
    while (cursor.is("\n", ahead) || cursor.is(";", ahead)) ahead++;
    if (!cursor.is(keyword, ahead)) return false;
    cursor.index += ahead + 1;
    return true;
  }

  #try(at: Position): Statement {
    const { cursor } = this;
    const body = [...this.#resources(), ...this.block()];
    const catches: Catch[] = [];
    while (cursor.acceptAhead("catch")) {
      cursor.expect("(");
      modifiersAt(cursor);
      const types: string[] = [];
      if (!cursor.is(")", 1)) {
        do types.push(cursor.type() ?? cursor.word());
        while (cursor.accept("|"));
      }
      const name = cursor.word();
      cursor.expect(")");
      catches.push({ name, types, body: this.block() });
    }
    const last = cursor.acceptAhead("finally") ? this.block() : [];
    return { kind: "try", body, catches, last, at };
  }

  /** The declarations of `try (def a = b) { }`. */
  #resources(): Statement[] {
    const { cursor } = this;
    const at = cursor.accept("(")?.at;
    if (!at) return [];
    const resources: Statement[][] = [];
    do resources.push(this.#statement());
    while (cursor.accept(";") && !cursor.is(")"));
    cursor.expect(")");
    const what = "a try that closes resources";
    const expression: Expression = { kind: "unsupported", what, parts: [], at };
    return [...resources.flat(), { kind: "expression", expression, at }];
  }

  #cases(): Case[] {
    const { cursor } = this;
    const cases: Case[] = [];
    cursor.expect("{");
    while (!cursor.acceptAhead("}")) {
      const test = cursor.acceptAhead("default")
        ? undefined
        : cursor.expect("case") && this.expression();
      cursor.expect(":");
      cases.push({ test, body: this.statements() });
    }
    return cases;
  }

  #loop(at: Position): Statement {
    const { cursor } = this;
    cursor.expect("(");
    const mark = cursor.index;
    const variable = cursor.isName() || cursor.is("@") ? variableAt(cursor) : undefined;
    if (variable && cursor.accept("in", ":")) {
      const items = this.expression();
      cursor.expect(")");
      return { kind: "for", name: variable.name, items, body: this.#body(), at };
    }
    cursor.index = mark;
    const starts = declarationAt(cursor, this) ?? this.#firstSteps(at);
    cursor.expect(";");
    const test = cursor.is(";") ? undefined : this.expression();
    cursor.expect(";");
    const step = cursor.is(")") ? undefined : this.#steps();
    cursor.expect(")");
    const loop = { kind: "while", test, step, body: this.#body(), at } as const;
    return starts.length > 1 ? scoped([...starts, loop], at) : { ...loop, start: starts[0] };
  }

  #firstSteps(at: Position): Statement[] {
    return this.cursor.is(";") ? [] : [{ kind: "expression", expression: this.#steps(), at }];
  }

  /** `i++`, or `i++, j--` as a list. */
  #steps(): Expression {
    const first = this.expression();
    const items = [first];
    while (this.cursor.accept(",")) items.push(this.expression());
    return items.length > 1 ? { kind: "list", items, at: first.at } : first;
  }
}

export function parseGroovy(text: string, file: string): Statement[] {
  // An error shows its line, which must not show a password.
  const shown = text.replace(
    /(passw\w*\s*[=(]?\s*["'])([^"'\n]*)/gi,
    (_, lead: string, secret: string) => lead + "*".repeat(secret.length),
  );
  const cursor = new Cursor(tokenize(text, positionsIn(file, shown)));
  const statements = statementsAt(cursor);
  if (cursor.peek().kind !== "end") throw cursor.unexpected();
  return statements;
}
