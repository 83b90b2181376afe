/** What an entry `uses` is built first, so it must not lead back to that entry. */
import { type Project, visibleDir } from "../../model/project.ts";
import { type Position, WsError } from "../../platform/error.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import { pathIn } from "../project-paths.ts";
import type { Workspace } from "../workspace.ts";

export function refuseCyclesInUses(
  root: string,
  { projects, folderOf }: Pick<Workspace, "projects" | "folderOf">,
): void {
  const byDir = new Map(projects.map((it) => [it.dir, it]));
  const usedBy = (project: Project): [Project | undefined, Position][] => [
    ...project.sourceDependencies
      .filter(({ mappings }) => mappings.length > 0)
      .map((it): [Project | undefined, Position] => [
        byDir.get(folderOf(it)),
        it.declaration.position,
      ]),
    ...project.projectDependencies.map(
      ({ subproject, declaration }): [Project | undefined, Position] => [
        byDir.get(subproject ?? pathIn(project, root, declaration.path)),
        declaration.position,
      ],
    ),
  ];
  for (const start of projects.filter(({ supplied }) => supplied)) {
    /** A shortest way to each project, and where its first step is written. */
    const ways = new Map<Project, [Project[], Position?]>([[start, [[start]]]]);
    for (const [project, [way, first]] of ways) {
      for (const [next, written] of usedBy(project)) {
        const position = first ?? written;
        if (next === start) {
          const cycle = [...way, start].map((it) => portableRelative(root, visibleDir(it)) || ".");
          const message = `libraries use each other in a cycle: ${cycle.join(" > ")}`;
          const hint = "remove one of them from `uses`: each is built before its users";
          throw new WsError("manifest.invalid", message, { position, hint });
        }
        if (next && !ways.has(next)) ways.set(next, [[...way, next], position]);
      }
    }
  }
}
