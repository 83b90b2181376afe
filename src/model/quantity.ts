/** Sizes and ages as people write them. */

export const DAY_MS = 86_400_000;

const SIZE = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])(i)?)?b?$/i;
const DAYS: Readonly<Record<string, number>> = { h: 1 / 24, d: 1, w: 7, m: 30, y: 365 };

export function parseSize(text: string): number | undefined {
  const [, number, unit = "", binary] = SIZE.exec(text) ?? [];
  const power = unit ? "kmgt".indexOf(unit.toLowerCase()) + 1 : 0;
  return number ? Math.round(Number(number) * (binary ? 1024 : 1000) ** power) : undefined;
}

/** In milliseconds. A bare `m` is refused, since it could mean minutes. */
export function parseAge(text: string): number | undefined {
  const [, number, unit = ""] =
    /^(\d+)\s*(h|d|w|y|(?:hour|day|week|month|year)s?)$/.exec(text) ?? [];
  return number ? Number(number) * (DAYS[unit.charAt(0)] ?? 0) * DAY_MS : undefined;
}
