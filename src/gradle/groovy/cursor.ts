import type { WsError } from "../../platform/error.ts";
import { DEEPEST_NESTING, type Token } from "./lexer.ts";
import { syntaxError } from "./syntax.ts";

/** A place in a list of tokens. */
export class Cursor {
  index = 0;
  depth: number;
  readonly #tokens: readonly Token[];

  constructor(tokens: readonly Token[], depth = 0) {
    this.#tokens = tokens;
    this.depth = depth;
  }

  peek(ahead = 0): Token {
    return this.#tokens[Math.min(this.index + ahead, this.#tokens.length - 1)] as Token;
  }

  next(): Token {
    const token = this.peek();
    if (token.kind === "end") throw this.unexpected();
    this.index++;
    return token;
  }

  is(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.text === text && token.kind !== "string";
  }

  accept(...texts: string[]): Token | undefined {
    return texts.some((text) => this.is(text)) ? this.next() : undefined;
  }

  /** Like `accept`, for something that may come on a later line. */
  acceptAhead(...texts: string[]): Token | undefined {
    const start = this.index;
    this.skipLines();
    const token = this.accept(...texts);
    if (!token) this.index = start;
    return token;
  }

  expect(text: string): Token {
    const token = this.acceptAhead(text);
    if (token) return token;
    this.skipLines();
    throw this.unexpected(`"${text}"`);
  }

  word(): string {
    if (this.peek().kind !== "word") throw this.unexpected("a name");
    return this.next().text;
  }

  skipLines(): void {
    while (this.peek().kind === "newline") this.index++;
  }

  /** Keeps nesting from using up the stack. */
  nested<T>(parse: () => T): T {
    if (++this.depth > DEEPEST_NESTING)
      throw syntaxError("this is nested too deeply", this.peek().at);
    const result = parse();
    this.depth--;
    return result;
  }

  /** Passes over a type such as `java.util.List<String>[]`. Returns its last name, if one is there. */
  type(): string | undefined {
    if (this.peek().kind !== "word") return undefined;
    let name = this.word();
    while (this.is(".") && this.peek(1).kind === "word") name = this.next() && this.word();
    if (this.is("<")) {
      let end = 1;
      for (let open = 1; open > 0; end++) {
        const { kind, text } = this.peek(end);
        if (kind !== "word" && (kind !== "symbol" || !"<>,.?[]".includes(text))) return name;
        open += text === "<" ? 1 : text === ">" ? -1 : 0;
      }
      this.index += end;
    }
    for (; this.is("[") && this.is("]", 1); this.index += 2) name = "List";
    return name;
  }

  unexpected(wanted?: string): WsError {
    const { kind, text, at } = this.peek();
    const found =
      { end: "the end", newline: "the end of the line", string: "a string" }[kind as string] ??
      `"${text}"`;
    return syntaxError(wanted ? `expected ${wanted}, not ${found}` : `did not expect ${found}`, at);
  }
}
