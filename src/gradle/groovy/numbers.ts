/** Reads number literals. */
import type { Position } from "../../platform/error.ts";
import type { Expression } from "./syntax.ts";

export function numberLiteral(written: string, at: Position): Expression {
  const unsupported = (what: string): Expression => ({ kind: "unsupported", what, parts: [], at });
  const text = written.toLowerCase().replaceAll("_", "");
  const isHexadecimal = text.startsWith("0x");
  const digits = text.replace(isHexadecimal ? /[gli]$/ : /[glidf]$/, "");
  if (!isHexadecimal && digits.includes("e")) return unsupported("a number with an exponent");
  if (!isHexadecimal && /[df]$/.test(text)) {
    // Java prints a short float or double as its digits, with at least one after the point.
    const shown = String(Number(digits));
    if (!/^(?!0\.000)[\d.]{1,7}$/.test(shown)) return unsupported("such a floating-point number");
    return { kind: "decimal", text: shown.includes(".") ? shown : `${shown}.0`, at };
  }
  if (digits.includes(".")) return { kind: "decimal", text: digits.replace(/^0+(?=\d)/, ""), at };
  const value = Number(digits.replace(/^0(?=[0-7]+$)/, "0o"));
  return Number.isSafeInteger(value)
    ? { kind: "literal", value, at }
    : unsupported("a number this large");
}
