import { shortRevision } from "../../model/source.ts";
import type { StatusReport } from "../../tasks/inspect/status.ts";
import type { Paint } from "./paint.ts";
import { headedTable } from "./table.ts";

export function statusLines(report: StatusReport, paint: Paint): string[] {
  const { checkouts, brokenLinks, overrides } = report;
  const rows = [
    ...checkouts.flatMap(({ path, protocol, url, revision, branch, localChanges, drift }) => [
      [
        path,
        protocol ?? "",
        [revision && shortRevision(revision), branch].filter(Boolean).join(" "),
        localChanges ? paint("yellow", "modified") : revision ? "clean" : "",
        url ?? "",
      ],
      ...drift.map((text) => [paint("yellow", `  ${path} ${text}`)]),
    ]),
    ...overrides.map(({ name, dependency, from }) => [name, "override", dependency, "", from]),
    ...brokenLinks.map(({ path, target }) => [path, "link", "", paint("red", "broken"), target]),
  ];
  if (rows.length === 0) return ["No checkouts, overrides or broken links"];
  return headedTable(["PATH", "KIND", "REVISION", "STATE", "FROM"], rows, paint);
}
