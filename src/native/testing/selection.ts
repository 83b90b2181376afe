/** Finds the cases that the values of `--tests` stand for. */
import { matchesWildcard } from "../../model/wildcard.ts";
import { WsError } from "../../platform/error.ts";
import { findPasted } from "../../platform/text/pasted.ts";

export interface ListedCase {
  /** What tells it from the other cases of its suite, in the framework's terms. */
  readonly id: string;
  /** Each of these selects it, in full or by a pattern. */
  readonly names: readonly string[];
  /** These select it only in full, and only if they are no case's name. */
  readonly aliases?: readonly string[];
}

export interface Listing {
  /** Of the program or project. It selects all the cases. */
  readonly name: string;
  /** Undefined if they are known only once they have run. */
  readonly cases: readonly ListedCase[] | undefined;
  /** The cases that a filter in the framework's own syntax selects, such as Catch2's `[tag]`. */
  filteredBy?(filter: string): Promise<readonly ListedCase[] | undefined>;
}

/** What to run of one suite. */
export interface Selection {
  readonly isAll: boolean;
  readonly ids: readonly string[];
  /** For a suite that cannot list its cases. */
  readonly patterns: readonly string[];
}

export const EVERYTHING: Selection = { isAll: true, ids: [], patterns: [] };

/** Without an `id`, it is the whole suite. */
interface SelectedCase {
  readonly listing: Listing;
  readonly id?: string;
}

function named(listings: readonly Listing[], fits: (name: string) => boolean): SelectedCase[] {
  return listings.flatMap((listing): SelectedCase[] => {
    if (fits(listing.name)) return [{ listing }];
    const cases = listing.cases?.filter(({ names }) => names.some(fits)) ?? [];
    return cases.map(({ id }) => ({ listing, id }));
  });
}

function namedInFull(listings: readonly Listing[], text: string): SelectedCase[] {
  const found = named(listings, (name) => name === text || name === text.trim());
  if (found.length > 0) return found;
  return listings.flatMap((listing) => {
    const cases = listing.cases?.filter(({ aliases }) => aliases?.includes(text)) ?? [];
    return cases.map(({ id }) => ({ listing, id }));
  });
}

function matching(listings: readonly Listing[], pattern: string): SelectedCase[] {
  const found = namedInFull(listings, pattern);
  return found.length > 0 ? found : named(listings, (name) => matchesWildcard(pattern, name));
}

/** A name is taken whole. Otherwise commas separate patterns, unless only the whole matches. */
function patternsIn(listings: readonly Listing[], value: string): string[] {
  const parts = value.split(",").filter(Boolean);
  if (parts.length === 0 || namedInFull(listings, value).length > 0) return [value];
  if (parts.every((it) => matching(listings, it).length > 0)) return parts;
  // Taken alone, GoogleTest's `-pattern` would select all other cases.
  const excludes = parts.some((it) => it.startsWith("-") && matching(listings, it).length === 0);
  return excludes || matching(listings, value).length > 0 ? [value] : parts;
}

async function selectedBy(listings: readonly Listing[], pattern: string): Promise<SelectedCase[]> {
  const found = matching(listings, pattern);
  if (found.length > 0 || pattern.trim() === "") return found;
  const filtered: SelectedCase[][] = [];
  for (const listing of listings) {
    const cases = (await listing.filteredBy?.(pattern)) ?? [];
    filtered.push(cases.map(({ id }) => ({ listing, id })));
  }
  return filtered.flat();
}

/** `selections` are in the order of `listings`. `unmatched` selected nothing that is listed. */
export async function selectCases(
  listings: readonly Listing[],
  values: readonly string[],
): Promise<{ selections: Selection[]; unmatched: string[] }> {
  const patterns = values.flatMap((value) => patternsIn(listings, value));
  const found: SelectedCase[][] = [];
  for (const pattern of patterns) found.push(await selectedBy(listings, pattern));
  const selections = listings.map((listing): Selection => {
    const own = found.flat().filter((it) => it.listing === listing);
    const ids = [...new Set(own.flatMap(({ id }) => id ?? []))];
    return { isAll: own.some(({ id }) => id === undefined), ids, patterns };
  });
  return { selections, unmatched: patterns.filter((_, index) => found[index]?.length === 0) };
}

/** `a.b.c` is selected by `a` and `a.b` too. */
export function withDottedPrefixes(name: string): string[] {
  return [...[...name.matchAll(/\./g)].map(({ index }) => name.slice(0, index)), name];
}

export function noTestMatches(patterns: readonly string[]): WsError {
  const [pasted] = patterns.flatMap((it) => findPasted(it, "argument", ".") ?? []);
  const usual = "name a test program, a suite, a case or Suite.case; * stands for any text";
  return new WsError("test.none", `no test matches ${patterns.map((it) => `"${it}"`).join(", ")}`, {
    hint: pasted ? `${pasted.message}: ${pasted.hint}` : usual,
  });
}
