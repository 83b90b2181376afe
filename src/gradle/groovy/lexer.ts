/** Groovy's tokens. The code inside a string's `${ }` becomes a list of tokens of its own. */
import type { Position } from "../../platform/error.ts";
import { syntaxError } from "./syntax.ts";

export interface Token {
  readonly kind: "word" | "number" | "string" | "symbol" | "newline" | "end";
  readonly text: string;
  readonly at: Position;
  /** Of a string: its text, and the code between. */
  readonly parts?: readonly (string | readonly Token[])[];
}

export const DEEPEST_NESTING = 100;

const GAP = /(?:[ \t\f\u00a0]|\\\n|\/\/.*|\/\*[\s\S]*?\*\/|^#!.*)*/y;
const WORD = /[\p{L}_$][\p{L}\p{N}_$]*/uy;
const NUMBER = /0[xX][\da-fA-F]+|\d[\d_]*(?:\.\d+)?(?:[eE][+-]?\d+)?[gGlLiIdDfF]?/y;
const SYMBOL =
  /\.\.<|==~|<=>|\*\*|\.\.|\?\.|\*\.|\.&|\?:|->|=~|&&|\|\||\+\+|--|<<|[-+*/%=!<>]=|[-+*/%=!<>?:.,;(){}[\]&|~^@]/y;
const QUOTE = /'''|"""|\$\/|['"]/y;
const NAME_IN_STRING = /[\p{L}_][\p{L}\p{N}_]*(?:\.[\p{L}_][\p{L}\p{N}_]*)*/uy;
const ESCAPES: Readonly<Record<string, string>> = {
  n: "\n",
  t: "\t",
  r: "\r",
  b: "\b",
  f: "\f",
  "\n": "",
};
/** Holy Gradle itself wrote Windows paths into scripts with single backslashes. */
const RAW_PATH = /^(?:[A-Za-z]:|\.\.?)\\[^\\]|(?<!\\)\\(?![ntrbf\\'"$\n0-7]|u[\da-fA-F]{4})/;

class Lexer {
  offset = 0;
  readonly #text: string;
  readonly #positionAt: (offset: number) => Position;

  constructor(text: string, positionAt: (offset: number) => Position) {
    this.#text = text;
    this.#positionAt = positionAt;
  }

  /** Up to the end or, inside a string, to the brace that closes the code. */
  tokens(depth: number): Token[] {
    const tokens: Token[] = [];
    for (let open = 0; ; ) {
      this.#take(GAP);
      const at = this.#positionAt(this.offset);
      const token = this.#token(at, tokens.at(-1), depth);
      if (token.kind === "symbol" && "{}".includes(token.text)) open += token.text === "{" ? 1 : -1;
      if (token.kind === "end" && depth > 0) throw syntaxError("a ${ is never closed", at);
      if (token.kind === "end" || (open < 0 && depth > 0))
        return [...tokens, { kind: "end", text: "", at }];
      tokens.push(token);
    }
  }

  #take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    const text = pattern.exec(this.#text)?.[0];
    this.offset += text?.length ?? 0;
    return text;
  }

  #token(at: Position, previous: Token | undefined, depth: number): Token {
    const next = this.#text[this.offset];
    if (next === undefined) return { kind: "end", text: "", at };
    if (this.#take(/\n/y)) return { kind: "newline", text: "\n", at };
    if (this.#text.startsWith("/*", this.offset))
      throw syntaxError("a comment is never closed", at);
    const followsValue =
      previous &&
      (["word", "number", "string"].includes(previous.kind)
        ? previous.text !== "return"
        : /^([)\]}]|\+\+|--)$/.test(previous.text));
    const quote = this.#take(QUOTE) ?? (followsValue ? undefined : this.#take(/\//y));
    if (quote) return { kind: "string", text: quote, at, parts: this.#string(quote, at, depth) };
    for (const [kind, pattern] of [
      ["word", WORD],
      ["number", NUMBER],
      ["symbol", SYMBOL],
    ] as const) {
      const text = this.#take(pattern);
      if (text) return { kind, text, at };
    }
    throw syntaxError(`unexpected character ${JSON.stringify(next)}`, at);
  }

  #string(quote: string, at: Position, depth: number): (string | Token[])[] {
    if (depth > DEEPEST_NESTING) throw syntaxError("strings are nested too deeply", at);
    const closing = quote === "$/" ? "/$" : quote;
    const ahead = this.#text.slice(this.offset, this.#text.indexOf(closing, this.offset));
    const isRawPath =
      quote === '"' && RAW_PATH.test(ahead.replaceAll("\\\\", "//").replace(/\\$/, ""));
    const parts: (string | Token[])[] = [];
    let text = "";
    while (!this.#text.startsWith(closing, this.offset)) {
      const character = this.#text[this.offset++];
      if (character === undefined || (character === "\n" && /^['"]$/.test(quote)))
        throw syntaxError("a string is never closed", at);
      const code = character === "$" && !quote.startsWith("'") ? this.#code(depth) : undefined;
      if (code) {
        parts.push(text, code);
        text = "";
      } else if (character === "$" && quote === "$/") text += this.#take(/[$/]/y) ?? "$";
      else if (character !== "\\" || quote === "$/") text += character;
      else if (quote === "/") text += this.#take(/\//y) ?? "\\";
      else text += isRawPath ? (this.#take(/\\/y) ?? "\\") : this.#escape();
    }
    this.offset += closing.length;
    return [...parts, text];
  }

  #code(depth: number): Token[] | undefined {
    if (this.#take(/\{/y)) return this.tokens(depth + 1);
    const at = this.#positionAt(this.offset);
    const words = this.#take(NAME_IN_STRING)?.split(/(\.)/);
    return (
      words && [
        ...words.map((text): Token => ({ kind: text === "." ? "symbol" : "word", text, at })),
        { kind: "end", text: "", at },
      ]
    );
  }

  #escape(): string {
    const unicode = this.#take(/u[\da-fA-F]{4}/y);
    if (unicode) return String.fromCharCode(Number.parseInt(unicode.slice(1), 16));
    const octal = this.#take(/[0-3]?[0-7]{1,2}/y);
    if (octal) return String.fromCharCode(Number.parseInt(octal, 8));
    const character = this.#take(/[ntrbf\n\\'"$]/y);
    return character === undefined ? "\\" : (ESCAPES[character] ?? character);
  }
}

export function tokenize(text: string, positionAt: (offset: number) => Position): Token[] {
  return new Lexer(text, positionAt).tokens(0);
}
