import { MANIFEST, USER_CONFIG, USER_MANIFEST } from "../manifest/file-names.ts";
import { misnamedWarnings } from "../manifest/misnamed-files.ts";
import type { Warning } from "../platform/events.ts";
import type { Workspace } from "./workspace.ts";

/** What loading the workspace said of misnamed files, for a fetch with nothing to do to repeat. */
export function misnamedFilesOf(workspace: Workspace, home: string): Warning[] {
  const { projects, checkouts, overrides } = workspace;
  const folders = new Set([
    ...projects.map(({ dir }) => dir),
    ...workspace.root.subprojects,
    ...checkouts.filter((it) => !it.ignoresManifest).map(({ dir }) => dir),
  ]);
  return [
    ...misnamedWarnings(home, USER_CONFIG),
    ...[...folders].flatMap((dir) => [
      ...misnamedWarnings(dir, MANIFEST),
      ...misnamedWarnings(dir, USER_MANIFEST),
    ]),
    ...overrides.flatMap(({ declared, workspace: inner }) =>
      inner ? misnamedFilesOf(inner, home) : misnamedWarnings(declared.dir, MANIFEST),
    ),
  ];
}
