/** Versions in Gradle's order, and the selectors that choose among them. */

/** Words that rank apart from all others: `dev` below them, the rest above. */
const QUALIFIER_RANKS = new Map([
  ["dev", -1],
  ["rc", 1],
  ["release", 2],
  ["final", 3],
]);

/** The statuses of Ivy, least mature first. */
const STATUSES: readonly string[] = ["integration", "milestone", "release"];

function partsOf(version: string): string[] {
  const parts = version.split(/[._+-]|(?<=\d)(?=[^\d._+-])|(?<=[^\d._+-])(?=\d)/);
  return parts.at(-1) === "" ? parts.slice(0, -1) : parts;
}

function isNumber(part: string): boolean {
  return /^\d+$/.test(part);
}

function compareParts(a: string, b: string): number {
  if (a === b) return 0;
  if (isNumber(a) && isNumber(b)) return Math.sign(Number(BigInt(a) - BigInt(b)));
  if (isNumber(a) || isNumber(b)) return isNumber(a) ? 1 : -1;
  const rankA = QUALIFIER_RANKS.get(a.toLowerCase()) ?? 0;
  const rankB = QUALIFIER_RANKS.get(b.toLowerCase()) ?? 0;
  if (rankA !== 0 || rankB !== 0) return Math.sign(rankA - rankB);
  return a < b ? -1 : 1;
}

/** Negative if `a` is older than `b`. Different spellings can tie: `1.0` and `1-0`. */
export function compareVersions(a: string, b: string): number {
  if (a === b) return 0;
  const left = partsOf(a);
  const right = partsOf(b);
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    const [x, y] = [left[index], right[index]];
    // One more number makes a version newer (1.0.1), one more word older (1.0-rc).
    if (x === undefined) return isNumber(y ?? "") ? -1 : 1;
    if (y === undefined) return isNumber(x) ? 1 : -1;
    const order = compareParts(x, y);
    if (order !== 0) return order;
  }
  return 0;
}

/** Ties are settled by spelling, so that the order never depends on the input's. */
export function newestFirst(versions: Iterable<string>): string[] {
  return [...new Set(versions)].sort((a, b) => compareVersions(b, a) || (a < b ? 1 : -1));
}

/** The version without its qualifier: `1.2` for `1.2-3`, `1.2_rc` and `1.2b`. Dots begin none. */
export function baseOf(version: string): string {
  const end = version.search(/(?<=.)[_+-]|(?<=\d)[^\d.]|(?<=[^\d.])\d/);
  return end < 0 ? version : version.slice(0, end);
}

export interface VersionSelector {
  readonly kind: "exact" | "prefix" | "range" | "latest";
  accepts(version: string): boolean;
  /** For `latest.<status>`: whether a module of this status is mature enough. */
  readonly acceptsStatus?: (status: string) => boolean;
}

const RANGE = /^([[\](])\s*(?:([^\s,[\]()]+)\s*)?(?:(,)\s*(?:([^\s,[\]()]+)\s*)?)?([[\])])$/;

function parseRange(text: string): VersionSelector | undefined {
  const [, open, low = "", comma, second = "", close] = RANGE.exec(text) ?? [];
  const high = comma ? second : low;
  if (!open || (!low && !high) || (!comma && open + close !== "[]")) return undefined;
  return {
    kind: "range",
    accepts: (version) =>
      (!low || compareVersions(version, low) >= (open === "[" ? 0 : 1)) &&
      (!high || compareVersions(version, high) <= (close === "]" ? 0 : -1)),
  };
}

export function parseSelector(text: string): VersionSelector {
  if (text.endsWith("+")) {
    return { kind: "prefix", accepts: (version) => version.startsWith(text.slice(0, -1)) };
  }
  if (text.startsWith("latest.")) {
    const least = STATUSES.indexOf(text.slice("latest.".length));
    const acceptsStatus = (status: string): boolean =>
      least >= 0 && STATUSES.indexOf(status) >= least;
    return { kind: "latest", accepts: () => true, acceptsStatus };
  }
  return parseRange(text) ?? { kind: "exact", accepts: (version) => version === text };
}

export function isDynamic(text: string): boolean {
  return !/^\d[\w.-]*$/.test(text) && parseSelector(text).kind !== "exact";
}
