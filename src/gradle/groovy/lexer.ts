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

const GAP = /(?:[ \t\f\r\u00a0]|\\\n|\/\/[^\n]*|\/\*[\s\S]*?\*\/|^#!.*)*/y;
const WORD = /[\p{L}\p{Sc}_][\p{L}\p{M}\p{N}\p{Sc}_]*/uy;
const WHOLE_NUMBER = /0(?:x[\da-f_]+|b[01_]+)[gli]?/iy;
const NUMBER = /\d[\d_]*(?:\.\d[\d_]*)?(?:e[+-]?\d[\d_]*)?[glidf]?/iy;
const LONG_SYMBOL = /\.\.[<.]?|==[~=]|!==|<=>|(?:\*\*|<<|>>>?)=?|\?[.:=]|\*\.|\.&|::|->|=~/y;
const SYMBOL = /&&|\|\||\+\+|--|[-+*/%=!<>&|^]=?|[?:.,;(){}[\]~@]/y;
/** After one of these a slash starts a string. After any other word it divides. */
const BEFORE_VALUE = /^(return|case|assert|in|else|throw)$/;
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
const PATH_START = /^(?:[A-Za-z]:|\.\.?)\\(?!n(?![\w\\.-]))[^\\]/;
const NO_ESCAPE = /\\(?![ntrbf'"$\n0-7]|u+[\da-fA-F]{4})/;

/** Holy Gradle itself wrote Windows paths into scripts with single backslashes. */
function isRawPath(content: string): boolean {
  const text = content
    .replaceAll("\\\\", "//")
    .replace(/\$\{[^}]*\}?/g, "$")
    .replace(/\\$/, "");
  return PATH_START.test(text) || NO_ESCAPE.test(text);
}

function endsInValue(tokens: readonly Token[]): boolean {
  const last = tokens.at(-1);
  if (last?.kind === "word") return !BEFORE_VALUE.test(last.text) || tokens.at(-2)?.text === ".";
  if (last?.kind === "symbol") return /^([)\]}]|\+\+|--)$/.test(last.text);
  return last?.kind === "number" || last?.kind === "string";
}

class Lexer {
  offset = 0;

  constructor(
    private readonly text: string,
    private readonly positionAt: (offset: number) => Position,
  ) {}

  /** Up to the end or, inside a string, to the brace that closes the code. */
  tokens(depth: number): Token[] {
    const tokens: Token[] = [];
    const open: string[] = [];
    for (;;) {
      this.#take(GAP);
      const at = this.positionAt(this.offset);
      const token = this.#token(at, tokens, depth);
      const symbol = token.kind === "symbol" ? token.text : "";
      if (token.kind === "end" && depth > 0) throw syntaxError("a ${ is never closed", at);
      if (token.kind === "end" || (symbol === "}" && depth > 0 && !open.includes("{")))
        return [...tokens, { kind: "end", text: "", at }];
      if (/^[([{]$/.test(symbol)) open.push(symbol);
      else if (/^[)\]}]$/.test(symbol)) open.pop();
      // A line's end means nothing in round or square brackets, and several mean the same as one.
      const isIdle =
        token.kind === "newline" &&
        ((open.at(-1) ?? "{") !== "{" || tokens.at(-1)?.kind === "newline");
      if (!isIdle) tokens.push(token);
    }
  }

  #take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    const text = pattern.exec(this.text)?.[0];
    this.offset += text?.length ?? 0;
    return text;
  }

  #token(at: Position, before: readonly Token[], depth: number): Token {
    const next = this.text[this.offset];
    if (next === undefined) return { kind: "end", text: "", at };
    if (this.#take(/\n/y)) return { kind: "newline", text: "\n", at };
    if (this.text.startsWith("/*", this.offset)) throw syntaxError("a comment is never closed", at);
    const quote = this.#take(QUOTE) ?? (endsInValue(before) ? undefined : this.#take(/\//y));
    if (quote) return { kind: "string", text: quote, at, parts: this.#string(quote, at, depth) };
    for (const [kind, pattern] of [
      ["word", WORD],
      ["number", WHOLE_NUMBER],
      ["number", NUMBER],
      ["symbol", LONG_SYMBOL],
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
    const isRaw =
      quote === '"' &&
      isRawPath(this.text.slice(this.offset, this.text.indexOf(closing, this.offset)));
    const parts: (string | Token[])[] = [];
    let text = "";
    while (!this.text.startsWith(closing, this.offset)) {
      const character = this.text[this.offset++];
      if (character === undefined || (character === "\n" && /^['"]$/.test(quote)))
        throw syntaxError("a string is never closed", at);
      const code = character === "$" && !quote.startsWith("'") ? this.#code(depth) : undefined;
      if (code) {
        parts.push(text, code);
        text = "";
      } else if (character === "$" && quote === "$/") text += this.#take(/[$/]/y) ?? "$";
      else if (character !== "\\") text += character;
      else if (quote.endsWith("/")) text += this.#slashyEscape(quote);
      else text += isRaw ? (this.#take(/\\/y) ?? "\\") : this.#escape();
    }
    this.offset += closing.length;
    return [...parts, text];
  }

  #code(depth: number): Token[] | undefined {
    if (this.#take(/\{/y)) return this.tokens(depth + 1);
    const at = this.positionAt(this.offset);
    const words = this.#take(NAME_IN_STRING)?.split(/(\.)/);
    if (!words) return undefined;
    const tokens = words.map(
      (text): Token => ({ kind: text === "." ? "symbol" : "word", text, at }),
    );
    return [...tokens, { kind: "end", text: "", at }];
  }

  #unicodeEscape(): string | undefined {
    const escaped = this.#take(/u+[\da-fA-F]{4}/y);
    return escaped && String.fromCharCode(Number.parseInt(escaped.slice(-4), 16));
  }

  #slashyEscape(quote: string): string {
    if (this.#take(/\n/y)) return "";
    if (quote === "/" && this.#take(/\//y)) return "/";
    const followsBackslash = this.text[this.offset - 2] === "\\";
    return (followsBackslash ? undefined : this.#unicodeEscape()) ?? "\\";
  }

  #escape(): string {
    const unicode = this.#unicodeEscape();
    if (unicode) return unicode;
    const octal = this.#take(/[0-3]?[0-7]{1,2}/y);
    if (octal) return String.fromCharCode(Number.parseInt(octal, 8));
    const character = this.#take(/[ntrbf\n\\'"$]/y);
    return character === undefined ? "\\" : (ESCAPES[character] ?? character);
  }
}

export function tokenize(text: string, positionAt: (offset: number) => Position): Token[] {
  return new Lexer(text, positionAt).tokens(0);
}
