/** Tells apart the forms of Groovy that start alike. Nothing here moves the cursor. */
import type { Cursor } from "./cursor.ts";

const PRIMITIVE = /^(boolean|byte|char|short|int|long|float|double|void)$/;

/** Groovy goes by the first letter, since it parses before it knows any class. */
export function isTypeName(name: string): boolean {
  return /^\p{Lu}/u.test(name) || PRIMITIVE.test(name);
}

/** Whether a value starts there with a name, a number or a string. */
export function startsPlainValue(cursor: Cursor): boolean {
  return cursor.isName() || ["number", "string"].includes(cursor.peek().kind);
}

/** Whether `(Type) value` starts here. */
export function startsCast(cursor: Cursor): boolean {
  if (!cursor.is("(")) return false;
  const start = cursor.index++;
  const type = cursor.type() ?? "";
  const signs = PRIMITIVE.test(type) ? ["-", "+", "++", "--"] : [];
  const isCast =
    isTypeName(type) &&
    cursor.accept(")") !== undefined &&
    !(cursor.is("!") && (cursor.is("in", 1) || cursor.is("instanceof", 1))) &&
    (startsPlainValue(cursor) || ["(", "[", "{", "!", "~", ...signs].some((it) => cursor.is(it)));
  cursor.index = start;
  return isCast;
}

/** The index of the arrow, if a closure's parameters start this far ahead. */
export function parameterArrow(cursor: Cursor, start = 0): number | undefined {
  for (let ahead = start, previous = start; ; previous = ahead, ahead = cursor.after(ahead)) {
    if (cursor.is("->", ahead)) {
      const endsLambda = cursor.is("(", previous) && cursor.peek(previous - 1).kind !== "word";
      return endsLambda || cursor.is("return", start) ? undefined : cursor.index + ahead;
    }
    const continuesLine =
      cursor.is("\n", ahead) &&
      (ahead === start || cursor.is(",", ahead - 1) || cursor.is("->", ahead + 1));
    if (cursor.isAtStatementEnd(ahead) && !continuesLine) return undefined;
  }
}

/**
 * Whether `?[` here is a safe index. In `a ?[1] : [2]` it is not, which shows in a colon that no
 * other question mark accounts for. `awaited` is the number of those that came before.
 */
export function startsSafeIndex(cursor: Cursor, awaited: number): boolean {
  if (!cursor.is("?") || !cursor.is("[", 1)) return false;
  if (cursor.peek(1).at.column !== cursor.peek().at.column + 1) return false;
  let open = awaited;
  for (let ahead = 1; open >= 0; ahead = cursor.after(ahead)) {
    if (cursor.is("\n", ahead) && cursor.is(":", ahead + 1)) continue;
    if (cursor.isAtStatementEnd(ahead) || [",", ")", "]"].some((it) => cursor.is(it, ahead)))
      return true;
    if (cursor.is("?", ahead)) open++;
    if (cursor.is(":", ahead)) open--;
  }
  return false;
}
