/** Descriptors hold Java's regular expressions, which differ from JavaScript's in a few things. */

const POSIX_CLASSES = new Map([
  ["Lower", "a-z"],
  ["Upper", "A-Z"],
  ["Alpha", "a-zA-Z"],
  ["Digit", "0-9"],
  ["Alnum", "a-zA-Z0-9"],
  ["XDigit", "0-9a-fA-F"],
  ["Punct", "!-/:-@\\[-`{-~"],
  ["Space", "\\s"],
]);

/** Quoted text, a named class, any other escape, a bracket, a possessive quantifier. */
const TOKEN = /\\Q(.*?)(?:\\E|$)|\\p\{(\w*)\}|\\.|[[\]]|[*+?}]\+/gs;

/** Escapes that JavaScript would take for plain letters. */
const FOREIGN_ESCAPE = /^\\[pPAZzGhHRX]/;

/** One that must match the whole text. Undefined if it is not valid, or cannot be translated. */
export function javaRegExp(expression: string): RegExp | undefined {
  const ignoresCase = expression.startsWith("(?i)");
  let isInClass = false;
  let isKnown = true;
  const translate = (token: string, quoted?: string, className?: string): string => {
    if (quoted !== undefined) return quoted.replace(/[^\w\s]/g, "\\$&");
    const members = POSIX_CLASSES.get(className ?? "");
    if (members) return isInClass ? members : `[${members}]`;
    if (FOREIGN_ESCAPE.test(token) || (isInClass && token === "[")) isKnown = false;
    if (token === "[" || token === "]") isInClass = token === "[";
    return /^[^\\]\+$/.test(token) && !isInClass ? token.charAt(0) : token;
  };
  const source = expression.slice(ignoresCase ? 4 : 0).replace(TOKEN, translate);
  try {
    return isKnown ? new RegExp(`^(?:${source})$`, ignoresCase ? "i" : "") : undefined;
  } catch {
    return undefined;
  }
}
