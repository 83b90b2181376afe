/** Parses statements. docs/holy-gradle.md says why the parser is our own. */
import { positionsIn } from "../../platform/text.ts";
import { Cursor } from "./cursor.ts";
import { ExpressionParser } from "./expressions.ts";
import { tokenize } from "./lexer.ts";
import type { Case, Expression, Statement } from "./syntax.ts";

const MODIFIERS = ["def", "final", "static", "private", "public", "protected"];
const TYPE_NAME = /^([A-Z]|(int|long|boolean|double|float|char|void)$)/;

function statementsAt(cursor: Cursor): Statement[] {
  return new StatementParser(cursor).statements();
}

class StatementParser {
  readonly #cursor: Cursor;
  readonly #expressions: ExpressionParser;

  constructor(cursor: Cursor) {
    this.#cursor = cursor;
    this.#expressions = new ExpressionParser(cursor, statementsAt);
  }

  statements(): Statement[] {
    const cursor = this.#cursor;
    const statements: Statement[] = [];
    const isAtEnd = (): boolean =>
      cursor.peek().kind === "end" ||
      cursor.is("}") ||
      cursor.is("case") ||
      (cursor.is("default") && cursor.is(":", 1));
    for (;;) {
      while (cursor.accept("\n", ";"));
      if (isAtEnd()) return statements;
      const statement = this.#statement();
      statements.push(statement);
      if (!isAtEnd() && !cursor.is("}", -1) && !cursor.accept("\n", ";")) throw cursor.unexpected();
    }
  }

  #block(): Statement[] {
    const cursor = this.#cursor;
    if (!cursor.acceptAhead("{")) {
      cursor.skipLines();
      return [this.#statement()];
    }
    const body = this.statements();
    cursor.expect("}");
    return body;
  }

  #condition(): Expression {
    this.#cursor.expect("(");
    const test = this.#expressions.expression();
    this.#cursor.expect(")");
    return test;
  }

  #statement(): Statement {
    const cursor = this.#cursor;
    return cursor.nested((): Statement => {
      while (cursor.accept("@")) cursor.type();
      const { at } = cursor.peek();
      const keyword = cursor.accept(
        "if",
        "for",
        "while",
        "switch",
        "try",
        "return",
        "throw",
        "assert",
        "break",
        "continue",
        "import",
        "package",
        "class",
        "enum",
        "interface",
      )?.text;
      switch (keyword) {
        case undefined:
          return (
            this.#declaration() ?? {
              kind: "expression",
              expression: this.#expressions.command(),
              at,
            }
          );
        case "if": {
          const [test, yes] = [this.#condition(), this.#block()];
          if (cursor.is(";") && cursor.is("else", 1)) cursor.next();
          return { kind: "if", test, yes, no: cursor.acceptAhead("else") ? this.#block() : [], at };
        }
        case "for":
          return this.#loop(at);
        case "while":
          return { kind: "while", test: this.#condition(), body: this.#block(), at };
        case "switch":
          return { kind: "switch", subject: this.#condition(), cases: this.#cases(), at };
        case "try": {
          const body = this.#block();
          while (cursor.acceptAhead("catch")) {
            while (cursor.next().text !== ")");
            this.#block();
          }
          return {
            kind: "try",
            body,
            last: cursor.acceptAhead("finally") ? this.#block() : [],
            at,
          };
        }
        case "return":
        case "throw":
        case "assert": {
          const isBare =
            cursor.peek().kind === "end" || ["\n", ";", "}"].some((it) => cursor.is(it));
          const value = isBare ? undefined : this.#expressions.command();
          if (keyword === "assert" && cursor.accept(":", ",")) this.#expressions.expression();
          return { kind: keyword, value, at };
        }
        case "break":
        case "continue":
          return { kind: keyword, at };
        default:
          this.#skipDeclaration(keyword !== "import" && keyword !== "package");
          return { kind: "ignored", at };
      }
    });
  }

  /** A class has no effect until it is used, and then it is something that ws does not know. */
  #skipDeclaration(hasBody: boolean): void {
    const cursor = this.#cursor;
    if (!hasBody)
      while (cursor.peek().kind !== "end" && !cursor.is("\n") && !cursor.is(";")) cursor.next();
    else {
      while (!cursor.accept("{")) cursor.next();
      for (let open = 1; open > 0; cursor.next())
        open += cursor.is("{") ? 1 : cursor.is("}") ? -1 : 0;
    }
  }

  #cases(): Case[] {
    const cursor = this.#cursor;
    const cases: Case[] = [];
    cursor.expect("{");
    while (!cursor.acceptAhead("}")) {
      const test = cursor.acceptAhead("default")
        ? undefined
        : cursor.expect("case") && this.#expressions.expression();
      cursor.expect(":");
      cases.push({ test, body: this.statements() });
    }
    return cases;
  }

  #loop(at: Statement["at"]): Statement {
    const cursor = this.#cursor;
    cursor.expect("(");
    const mark = cursor.index;
    cursor.accept("final");
    const first = cursor.type();
    const name = cursor.peek().kind === "word" && !cursor.is("in") ? cursor.word() : first;
    if (name && cursor.accept("in", ":")) {
      const items = this.#expressions.expression();
      return cursor.expect(")") && { kind: "for", name, items, body: this.#block(), at };
    }
    cursor.index = mark;
    const start = cursor.is(";") ? undefined : this.#statement();
    const [test, step] = [";", ")"].map((closing) =>
      cursor.expect(";") && cursor.is(closing) ? undefined : this.#expressions.expression(),
    );
    return cursor.expect(")") && { kind: "while", start, test, step, body: this.#block(), at };
  }

  #declaration(): Statement | undefined {
    const cursor = this.#cursor;
    const { at } = cursor.peek();
    const mark = cursor.index;
    while (cursor.accept(...MODIFIERS));
    const isModified = cursor.index > mark;
    const initial = (): Expression | undefined => cursor.accept("=") && this.#expressions.command();
    if (isModified && cursor.accept("(")) {
      const names = this.#expressions.parameters(")")?.map(({ name }) => name) ?? [];
      return { kind: "declare", names, spreads: true, value: initial(), at };
    }
    const first = cursor.type();
    const isTyped =
      cursor.peek().kind === "word" &&
      !["in", "as", "instanceof"].some((it) => cursor.is(it)) &&
      TYPE_NAME.test(first ?? "");
    if (first === undefined || !(isModified || isTyped)) {
      cursor.index = mark;
      return undefined;
    }
    const name = isTyped ? cursor.word() : first;
    if (!cursor.accept("("))
      return { kind: "declare", names: [name], spreads: false, value: initial(), at };
    return {
      kind: "function",
      name,
      parameters: this.#expressions.parameters(")"),
      body: this.#block(),
      at,
    };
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
