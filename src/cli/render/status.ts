import { shortRevision } from "../../model/source.ts";
import { groupBy } from "../../platform/collections.ts";
import type { StatusReport } from "../../tasks/inspect/status.ts";
import type { CheckoutStatus } from "../../workspace/sources/checkout-status.ts";
import type { Paint } from "./paint.ts";
import { headedTable } from "./table.ts";

function distanceOf({ ahead, behind }: Pick<CheckoutStatus, "ahead" | "behind">): string[] {
  return [ahead && `${ahead} ahead`, behind && `${behind} behind`].flatMap((it) => it || []);
}

function stateOf(status: CheckoutStatus, paint: Paint): string {
  const files = status.localChanges
    ? paint("yellow", `${status.changes} modified or new`)
    : "clean";
  return status.revision || status.localChanges ? [files, ...distanceOf(status)].join(", ") : "";
}

function targetOf({ target, revision }: CheckoutStatus, paint: Paint): string {
  if (!target) return "";
  if (target.revision === revision) return "at target";
  return paint(
    "yellow",
    distanceOf(target).join(", ") || `not at ${shortRevision(target.revision)}`,
  );
}

function adviceOf({ checkouts, undeclared, brokenLinks }: StatusReport): string[] {
  const steps = [
    ...checkouts,
    ...undeclared.map((path) => ({ path, next: "ws sync --prune" })),
    ...brokenLinks.map(({ path }) => ({ path, next: "ws fetch" })),
  ].filter(({ next }) => next);
  return [...groupBy(steps, ({ next }) => next)].map(
    ([next, paths]) => `For ${paths.map(({ path }) => path).join(", ")}, run: ${next}`,
  );
}

export function statusLines(report: StatusReport, paint: Paint): string[] {
  const { checkouts, undeclared, brokenLinks, overrides } = report;
  const rows = [
    ...checkouts.flatMap((it) => [
      [
        it.path,
        it.protocol ?? "",
        [it.revision && shortRevision(it.revision), it.branch].filter(Boolean).join(" "),
        stateOf(it, paint),
        it.url ?? "",
        targetOf(it, paint),
      ],
      ...it.drift.map((text) => [paint("yellow", `  ${it.path} ${text}`)]),
    ]),
    ...undeclared.map((path) => [path, "", "", paint("yellow", "not declared"), "", ""]),
    ...overrides.map(({ name, dependency, from }) => [name, "override", dependency, "", from, ""]),
    ...brokenLinks.map(({ path, target }) => [
      path,
      "link",
      "",
      paint("red", "broken"),
      target,
      "",
    ]),
  ];
  if (rows.length === 0) return ["No checkouts, overrides or broken links"];
  const headings = ["PATH", "KIND", "REVISION", "STATE", "FROM", "TARGET"];
  return [...headedTable(headings, rows, paint), ...adviceOf(report)];
}
