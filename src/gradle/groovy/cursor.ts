import type { WsError } from "../../platform/error.ts";
import { DEEPEST_NESTING, type Token } from "./lexer.ts";
import { syntaxError } from "./syntax.ts";

const LONGEST_CHAIN = 1000;
const PAIRS = ["()", "[]", "{}"];

/** For the index of each opening bracket, that of the bracket which closes it. */
function closersIn(tokens: readonly Token[]): Map<number, number> {
  const closers = new Map<number, number>();
  const open: { index: number; text: string }[] = [];
  for (const [index, { kind, text }] of tokens.entries()) {
    if (kind !== "symbol") continue;
    const last = open.at(-1);
    if (/^[([{]$/.test(text)) open.push({ index, text });
    else if (last && PAIRS.includes(last.text + text)) {
      closers.set(last.index, index);
      open.pop();
    }
  }
  return closers;
}

/** A place in a list of tokens. */
export class Cursor {
  index = 0;
  readonly #closers: ReadonlyMap<number, number>;

  constructor(
    private readonly tokens: readonly Token[],
    public depth = 0,
  ) {
    this.#closers = closersIn(tokens);
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.index + ahead, this.tokens.length - 1)] as Token;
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

  /** Keeps a chain such as `a + b + c`, whose tree is as deep as it is long, from doing so. */
  checkLength(links: number): void {
    if (links > LONGEST_CHAIN) throw syntaxError("this expression is too long", this.peek().at);
  }

  /** How far ahead the next token lies, if a pair of brackets and its contents count as one. */
  after(ahead = 0): number {
    return (this.#closers.get(this.index + ahead) ?? this.index + ahead) - this.index + 1;
  }

  /** Passes over a pair of brackets. Returns the tokens between them. */
  skipBrackets(opening: string): readonly Token[] {
    const { at } = this.expect(opening);
    const start = this.index;
    const end = this.#closers.get(start - 1);
    if (end === undefined) throw syntaxError(`a ${opening} is never closed`, at);
    this.index = end + 1;
    return this.tokens.slice(start, end);
  }

  isAtStatementEnd(ahead = 0): boolean {
    return this.peek(ahead).kind === "end" || ["\n", ";", "}"].some((it) => this.is(it, ahead));
  }

  /** Whether a word lies there that is no operator. */
  isName(ahead = 0): boolean {
    const { kind, text } = this.peek(ahead);
    return kind === "word" && !/^(in|as|instanceof|else)$/.test(text);
  }

  /** Passes over a type such as `java.util.List<String>[]`. Returns its last name, if any. */
  type(): string | undefined {
    let name = this.elementType();
    if (name === undefined) return undefined;
    for (; this.is("[") && this.is("]", 1); this.index += 2) name = "List";
    return name;
  }

  /** Like `type`, but stops before the brackets of an array. */
  elementType(): string | undefined {
    if (this.peek().kind !== "word") return undefined;
    let name = this.word();
    while (this.is(".") && this.peek(1).kind === "word") name = this.next() && this.word();
    this.skipTypeArguments();
    return name;
  }

  skipTypeArguments(): void {
    if (!this.is("<")) return;
    let end = 1;
    for (let open = 1; open !== 0; end++) {
      const { kind, text } = this.peek(end);
      const continuesLine = kind === "newline" && (this.is(",", end - 1) || this.is("<", end - 1));
      const fits = kind === "symbol" ? /^([<,.?[\]&]|>+)$/.test(text) : kind === "word";
      if (open < 0 || !(fits || continuesLine)) return;
      open += text === "<" ? 1 : text.startsWith(">") ? -text.length : 0;
    }
    this.index += end;
  }

  unexpected(wanted?: string): WsError {
    const { kind, text, at } = this.peek();
    const found =
      { end: "the end", newline: "the end of the line", string: "a string" }[kind as string] ??
      `"${text}"`;
    return syntaxError(wanted ? `expected ${wanted}, not ${found}` : `did not expect ${found}`, at);
  }
}
