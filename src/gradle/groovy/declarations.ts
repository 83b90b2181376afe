/** Parses what declares a name: variables, functions, parameters, classes and imports. */
import type { Position } from "../../platform/error.ts";
import type { Cursor } from "./cursor.ts";
import { isTypeName } from "./lookahead.ts";
import type { Expression, Parameter, Statement } from "./syntax.ts";

/** The other parts of the parser, which read from the same cursor. */
export interface Grammar {
  expression(): Expression;
  command(): Expression;
  /** Statements in braces. */
  block(): Statement[];
}

const MODIFIERS = ["def", "final", "static", "private", "public", "protected"];
/** These count only before a word, which leaves them free as names of configurations. */
const RARE_MODIFIERS = "var abstract native synchronized transient volatile strictfp".split(" ");

/** Passes over modifiers and annotations. Returns them, each annotation as `@LastName`. */
export function modifiersAt(cursor: Cursor): string[] {
  const modifiers: string[] = [];
  for (;;) {
    const { kind, text } = cursor.peek();
    const startsVariables = text === "var" && cursor.is("(", 1) && cursor.is("=", cursor.after(1));
    const isRare = RARE_MODIFIERS.includes(text) && (cursor.isName(1) || startsVariables);
    if (cursor.is("@") && !cursor.is("interface", 1)) {
      cursor.next();
      modifiers.push(`@${cursor.elementType() ?? cursor.word()}`);
      if (cursor.is("(")) cursor.skipBrackets("(");
    } else if (kind === "word" && (MODIFIERS.includes(text) || isRare))
      modifiers.push(cursor.next().text);
    else return modifiers;
    cursor.skipLines();
  }
}

/** A variable's name, with whatever may come before it. */
export function variableAt(cursor: Cursor): Parameter {
  modifiersAt(cursor);
  const first = cursor.type();
  if (cursor.accept("...")) return { name: cursor.word(), type: first, isRest: true };
  if (first !== undefined && !cursor.isName()) return { name: first };
  const isArray = first !== undefined && cursor.is("]", -1);
  const name = cursor.word();
  return isArray && !cursor.is(",") ? { name, type: first, isRest: true } : { name, type: first };
}

/** Up to `closing`, which is consumed. */
export function parametersAt(
  cursor: Cursor,
  closing: string,
  expression: () => Expression,
): Parameter[] {
  const parameters: Parameter[] = [];
  while (!cursor.acceptAhead(closing)) {
    if (parameters.length > 0) cursor.expect(",");
    cursor.skipLines();
    const { isRest, ...variable } = variableAt(cursor);
    const fallback = cursor.accept("=") && expression();
    parameters.push({ ...variable, fallback, ...(isRest && !cursor.is(",") && { isRest }) });
  }
  return parameters;
}

function dottedName(cursor: Cursor): string {
  let name = cursor.word();
  while (cursor.accept(".")) {
    cursor.skipLines();
    name += `.${cursor.accept("*")?.text ?? cursor.word()}`;
  }
  return name;
}

function importAt(cursor: Cursor, at: Position): Statement {
  const isStatic = cursor.accept("static") !== undefined;
  const name = dottedName(cursor);
  return { kind: "import", name, alias: cursor.accept("as") && cursor.word(), isStatic, at };
}

/** A class has no effect until it is used, so only its name and its end are looked for. */
function classAt(cursor: Cursor, at: Position): Statement | undefined {
  const isTrait = cursor.is("trait") && cursor.isName(1);
  if (!isTrait && !["class", "interface", "enum", "@"].some((it) => cursor.is(it)))
    return undefined;
  cursor.accept("@");
  cursor.next();
  cursor.skipLines();
  const name = cursor.word();
  while (!cursor.is("{")) cursor.next();
  cursor.skipBrackets("{");
  return { kind: "class", name, at };
}

function startsFunction(cursor: Cursor, isModified: boolean): boolean {
  if (!cursor.is("(", 1) || !["word", "string"].includes(cursor.peek().kind)) return false;
  // Without a body, `Release project(":a")` is a call.
  const end = cursor.after(1);
  const next = cursor.is("\n", end) ? end + 1 : end;
  return isModified || cursor.is("{", next) || cursor.is("throws", next);
}

function functionAt(cursor: Cursor, grammar: Grammar, at: Position): Statement {
  const { text, parts } = cursor.next();
  const name = parts?.filter((part) => typeof part === "string").join("") ?? text;
  cursor.expect("(");
  const parameters = parametersAt(cursor, ")", () => grammar.expression());
  for (let more = cursor.acceptAhead("throws"); more; more = cursor.accept(",")) {
    cursor.skipLines();
    dottedName(cursor);
  }
  return { kind: "function", name, parameters, body: grammar.block(), at };
}

/** The type before a declared name. The cursor stays where it is if there is none. */
function declaredType(cursor: Cursor, isModified: boolean): string | undefined {
  const start = cursor.index;
  const type = cursor.type();
  const isNamed = cursor.isName() || startsFunction(cursor, isModified);
  const isCall = cursor.is(":", 1) || (cursor.is("(", 1) && !startsFunction(cursor, isModified));
  if (type !== undefined && isNamed && (isModified || (isTypeName(type) && !isCall))) return type;
  cursor.index = start;
  return undefined;
}

/** Undefined if no declaration starts here. `def a, b` gives one statement for each name. */
export function declarationAt(cursor: Cursor, grammar: Grammar): Statement[] | undefined {
  const modifiers = modifiersAt(cursor);
  const isModified = modifiers.length > 0;
  const { at } = cursor.peek();
  if (cursor.accept("import")) return [importAt(cursor, at)];
  if (cursor.accept("package")) {
    dottedName(cursor);
    return [{ kind: "ignored", at }];
  }
  const declaredClass = classAt(cursor, at);
  if (declaredClass) return [declaredClass];

  const shared = { at, ...(modifiers.includes("@Field") && { isField: true as const }) };
  const initial = (): Expression | undefined => cursor.acceptAhead("=") && grammar.command();
  if (isModified && cursor.accept("(")) {
    const names = parametersAt(cursor, ")", () => grammar.expression()).map(({ name }) => name);
    return [{ kind: "declare", names, spreads: true, value: initial(), ...shared }];
  }
  if (isModified) cursor.skipTypeArguments();
  const type = declaredType(cursor, isModified);
  if (!isModified && type === undefined) return undefined;
  if (startsFunction(cursor, true)) return [functionAt(cursor, grammar, at)];
  const statements: Statement[] = [];
  do {
    cursor.skipLines();
    const names = [cursor.word()];
    statements.push({ kind: "declare", names, spreads: false, value: initial(), type, ...shared });
  } while (cursor.accept(","));
  return statements;
}
