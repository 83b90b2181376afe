import { join } from "node:path";
import { writeIfChanged } from "../../platform/fs/files.ts";
import { formatGraphPage } from "../../reports/diagrams.ts";
import { diagramOf, type GraphDiagram } from "../../reports/graph-diagram.ts";
import type { Session } from "../../session/session.ts";
import { carryOut, type Reported } from "../../session/task-plan.ts";
import { failureOf } from "../../workspace/descriptors/resolver.ts";
import { claimOutputs } from "../../workspace/outputs.ts";
import { type ReportFilter, resolveProject } from "./dependencies.ts";

/** A graph that cannot be resolved is drawn all the same. `asPage` also writes the page. */
export async function graph(
  session: Session,
  focus: ReportFilter,
  asPage: boolean,
): Promise<Reported<{ diagram: GraphDiagram; page: string }>> {
  const { workspace, project, resolutions } = await resolveProject(session, focus);
  const { message, details, hint } = failureOf(resolutions) ?? {};
  if (message) session.emit({ type: "warning", message, details, hint });
  const diagram = diagramOf(workspace, project, resolutions);
  const page = join(project.dir, "build", "reports", "graph.html");
  return carryOut(session, {
    report: { diagram, page },
    execute() {
      if (!asPage) return;
      claimOutputs(workspace.root.dir, project.dir, [page], session.emit);
      writeIfChanged(page, formatGraphPage(diagram));
    },
  });
}
