/** Small pieces of the sentences that ws says. */
import { distance } from "fastest-levenshtein";

const UNITS = ["B", "kB", "MB", "GB", "TB"];

export function formatBytes(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), UNITS.length - 1);
  const amount = bytes / 1000 ** power;
  return `${power > 0 && amount < 10 ? amount.toFixed(1) : Math.round(amount)} ${UNITS[power]}`;
}

export function count(amount: number, singular: string, plural = `${singular}s`): string {
  return `${amount} ${amount === 1 ? singular : plural}`;
}

/** The first few items, and how many more there are. */
export function abridge(items: readonly string[], most = 10): string[] {
  if (items.length <= most + 1) return [...items];
  return [...items.slice(0, most), `and ${items.length - most} more`];
}

/** The candidate that `typed` is most likely a slip for, if any is close. */
export function nearest(typed: string, candidates: Iterable<string>): string | undefined {
  const wanted = typed.toLowerCase();
  const scored = [...candidates].map((name) => {
    const known = name.toLowerCase();
    const partial = wanted.length > 2 && (known.startsWith(wanted) || wanted.startsWith(known));
    return { name, score: Math.min(distance(wanted, known), partial ? 2 : Infinity) };
  });
  const best = scored.sort((a, b) => a.score - b.score)[0];
  return best && best.score <= Math.max(2, typed.length / 3) ? best.name : undefined;
}

/** A hint for a name that does not exist: the nearest one, or else all of them. */
export function suggest(typed: string, candidates: Iterable<string>): string {
  const names = [...candidates];
  const best = nearest(typed, names);
  if (best) return `did you mean "${best}"?`;
  return names.length > 0 ? `choose from: ${abridge(names, 30).join(", ")}` : "none is defined";
}
