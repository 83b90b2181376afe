import { shortRevision } from "../../model/source.ts";
import type { SyncedCheckout, SyncReport } from "../../tasks/fetch/sync.ts";
import { fetchWording } from "./fetch.ts";
import type { Wording } from "./outcome.ts";
import { table } from "./table.ts";

const VERBS: Readonly<
  Record<SyncedCheckout["action"], readonly [done: string, planned: string] | undefined>
> = {
  none: undefined,
  clone: ["cloned", "would clone"],
  move: ["moved", "would move"],
  rebase: ["rebased", "would rebase"],
  leave: ["left", "would leave"],
  remove: ["removed", "would remove"],
  keep: ["kept", "would keep"],
};

function detailOf({ action, from, to, reasons }: SyncedCheckout): string {
  if (action === "remove") return "no longer declared";
  if (action === "keep" && reasons.length > 0)
    return `no longer declared, but it ${reasons.join(", and ")}`;
  if (action === "keep") return "no longer declared; `ws sync --prune` removes it";
  const ends = [...new Set([from, to].flatMap((it) => it ?? []))].map(shortRevision);
  return action === "leave" && to && from !== to ? `at ${ends.join(", not ")}` : ends.join(" -> ");
}

function rowsOf(checkouts: readonly SyncedCheckout[], tense: 0 | 1): string[] {
  return table(
    checkouts.flatMap((it) => {
      const verb = VERBS[it.action]?.[tense];
      const rescue = tense === 1 && it.rescued ? ", saving your work under .ws/rescued" : "";
      return verb ? [[verb, it.path, detailOf(it) + rescue]] : [];
    }),
  );
}

/** `pinChanges` tell of the pins that have moved. */
export function syncWording(
  { checkouts, fetch }: SyncReport,
  seconds: number,
  pinChanges?: readonly string[],
): Wording {
  const fetched = fetch && fetchWording(fetch, seconds, pinChanges !== undefined);
  const pins = (pinChanges ?? []).map((line) => `ws.lock: ${line}`);
  // Each clone has had its line already.
  const changed = checkouts.filter(({ action }) => action !== "clone");
  const isWhole = checkouts.every(({ action }) => action !== "leave");
  return {
    done: (paint) => [...rowsOf(changed, 0), ...pins, ...((isWhole && fetched?.done(paint)) || [])],
    planned: (paint) => [
      ...rowsOf(checkouts, 1),
      ...pins,
      ...(fetched?.planned(paint) ?? ["Dry run: nothing was changed"]),
    ],
  };
}
