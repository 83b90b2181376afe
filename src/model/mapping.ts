import type { Mapping } from "./descriptor.ts";

/** One clause of a mapping as it is written: `a`, `a->b` or `a,b->c,d`. */
export interface MappingClause {
  readonly from: readonly string[];
  /** Undefined if the clause has no arrow. */
  readonly to: readonly string[] | undefined;
}

export function splitList(text: string): string[] {
  return text
    .split(",")
    .map((item) => item.trim())
    .filter((item) => item !== "");
}

/** Reads clauses separated by `;`. Undefined if one has two arrows or an empty side. */
export function parseMapping(text: string): MappingClause[] | undefined {
  const clauses: MappingClause[] = [];
  for (const clause of text.split(";").filter((each) => each.trim() !== "")) {
    const [from = [], to, ...surplus] = clause.split("->").map(splitList);
    if (surplus.length > 0 || from.length === 0 || to?.length === 0) return undefined;
    clauses.push({ from, to });
  }
  return clauses;
}

/** Each name on the left with each on the right, or with itself if there is no right. */
export function mappingsIn({ from, to }: MappingClause): Mapping[] {
  return from.flatMap((own) => (to ?? [own]).map((target) => ({ from: own, to: target })));
}

export function distinctMappings(mappings: readonly Mapping[]): Mapping[] {
  return [...new Map(mappings.map((it) => [`${it.from}->${it.to}`, it])).values()];
}
