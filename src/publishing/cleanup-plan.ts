/** Decides which versions go. It does no I/O. */

import type { CleanupRule, Period } from "../model/cleanup.ts";
import { type Coordinate, formatCoordinate, moduleKey } from "../model/coordinate.ts";
import { DAY_MS } from "../model/quantity.ts";
import { compareVersions, parseSelector } from "../model/version.ts";
import { matchesWildcard } from "../model/wildcard.ts";
import { distinctBy, groupBy } from "../platform/collections.ts";

export interface CleanupCandidate {
  readonly id: Coordinate;
  readonly status: string;
  /** Undefined if nothing tells, in which case it is never too old. */
  readonly published: number | undefined;
  readonly needs: readonly Coordinate[];
}

export interface CleanupDecision<V extends CleanupCandidate> {
  readonly version: V;
  readonly goes: boolean;
  readonly reason: string;
}

type RetentionRule = Omit<CleanupRule, "position" | "repository">;

function matchesAny(patterns: readonly string[], text: string): boolean {
  return patterns.some((it) => matchesWildcard(it, text));
}

export function covers(rule: RetentionRule, id: Coordinate): boolean {
  return matchesAny(rule.modules, moduleKey(id));
}

/** In UTC. A week is named by its Monday. */
function periodOf(time: number, period: Period): string {
  const start = period === "week" ? time - ((new Date(time).getUTCDay() + 6) % 7) * DAY_MS : time;
  return new Date(start).toISOString().slice(0, { day: 10, week: 10, month: 7, year: 4 }[period]);
}

/** One rule's decisions on the versions that it matches. `versions` come newest first. */
function applyRule<V extends CleanupCandidate>(
  rule: RetentionRule,
  versions: readonly V[],
  now: number,
): CleanupDecision<V>[] {
  const { matching = ["*"], never = [], keepNewest = 0, keepOnePer, olderThan } = rule;
  const isNever = (it: V): boolean => matchesAny(never, it.id.version);
  const periods = new Set<string>();
  const whyKept = ({ published }: V, index: number): string | undefined => {
    const period =
      keepOnePer && published !== undefined ? periodOf(published, keepOnePer) : undefined;
    const isFirst = period !== undefined && periods.size < periods.add(period).size;
    if (index < keepNewest) return `among the newest ${keepNewest}`;
    if (published === undefined)
      return olderThan !== undefined || keepOnePer ? "its age is not known" : undefined;
    if (olderThan !== undefined && now - published <= olderThan) return "not old enough";
    return isFirst ? `the newest of the ${keepOnePer} of ${period}` : undefined;
  };
  const whyGone = [
    rule.matching && `matches ${matching.join(", ")}`,
    olderThan !== undefined && `older than ${+(olderThan / DAY_MS).toFixed(2)} days`,
    keepNewest > 0 && `not among the newest ${keepNewest}`,
    keepOnePer && `not the newest of its ${keepOnePer}`,
  ];
  return [
    ...versions
      .filter(isNever)
      .map((version) => ({ version, goes: false, reason: "never to be deleted" })),
    ...versions
      .filter((it) => matchesAny(matching, it.id.version))
      .map((version, index) => {
        const kept = whyKept(version, index);
        return { version, goes: !kept, reason: kept ?? whyGone.filter(Boolean).join(", ") };
      }),
  ];
}

/**
 * A decision on each version that a rule matches. Those to delete come last, each before its
 * dependencies, so that stopping at any point leaves nothing unresolvable. `outsiders` are modules
 * of other repositories, whose dependencies are kept.
 */
export function planCleanup<V extends CleanupCandidate>(
  rules: readonly RetentionRule[],
  all: readonly V[],
  outsiders: readonly CleanupCandidate[],
  now: number,
): CleanupDecision<V>[] {
  const modules = groupBy(
    all.toSorted((a, b) => compareVersions(b.id.version, a.id.version)),
    ({ id }) => moduleKey(id),
  );
  const decisions = new Map<CleanupCandidate, CleanupDecision<V>>();
  for (const versions of modules.values()) {
    const said = rules
      .filter((it) => covers(it, versions[0].id))
      .flatMap((it) => applyRule(it, versions, now));
    // Where rules disagree, keeping wins.
    const keepersFirst = said.toSorted((a, b) => Number(a.goes) - Number(b.goes));
    for (const it of distinctBy(keepersFirst, ({ version }) => version))
      decisions.set(it.version, it);
    if (versions.every((it) => decisions.get(it)?.goes))
      decisions.set(versions[0], { version: versions[0], goes: false, reason: "the last version" });
  }
  const meant = (requested: Coordinate): V[] => {
    const { accepts, acceptsStatus } = parseSelector(requested.version);
    // A request for one build of a snapshot needs the snapshot's folder.
    const folder = requested.version.replace(/-\d{8}\.\d{6}-\d+$/, "-SNAPSHOT");
    return (modules.get(moduleKey(requested)) ?? [])
      .filter(
        ({ id, status }) =>
          (accepts(id.version) || id.version === folder) && (acceptsStatus?.(status) ?? true),
      )
      .slice(0, 1);
  };
  const kept = [...outsiders, ...all.filter((it) => !decisions.get(it)?.goes)];
  for (const user of kept) {
    for (const version of user.needs.flatMap(meant)) {
      if (!decisions.get(version)?.goes) continue;
      const reason = `needed by ${formatCoordinate(user.id)}`;
      decisions.set(version, { version, goes: false, reason });
      kept.push(version);
    }
  }
  const [seen, going] = [new Set<V>(), [] as CleanupDecision<V>[]];
  const visit = (version: V): void => {
    const decision = decisions.get(version);
    if (!decision?.goes || seen.has(version)) return;
    seen.add(version);
    for (const each of version.needs.flatMap(meant)) visit(each);
    going.push(decision);
  };
  const inOrder = [...modules.values()].flat();
  for (const version of inOrder.toReversed()) visit(version);
  return [
    ...inOrder.flatMap((it) => decisions.get(it) ?? []).filter(({ goes }) => !goes),
    ...going.reverse(),
  ];
}
