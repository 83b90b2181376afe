// Compares what ws and Gradle made of one build.
import type { Answer, ProjectAnswer } from "./builds-gradle.ts";
import { PLACED } from "./builds-ws.ts";

export interface Verdict {
  readonly kind: "same" | "both fail" | "placed error" | "WRONG";
  readonly differences: readonly string[];
}

/** Holy Gradle adds these to a project, and plain Gradle does not. */
const ADDED_CONFIGURATIONS = ["build", "buildScript"];

const keysOf = (...tables: object[]): string[] => [...new Set(tables.flatMap(Object.keys))];

/** The ways in which ws's answer for a project is wrong, and the errors that only ws gave. */
function compareProjects(dir: string, ws: ProjectAnswer, gradle: ProjectAnswer) {
  const wrong: string[] = [];
  const placed: string[] = [];
  for (const key of ["group", "name", "version", "status"] as const) {
    if (ws[key] !== gradle[key])
      wrong.push(`${dir} ${key}: ws "${ws[key]}", Gradle "${gradle[key]}"`);
  }
  for (const name of keysOf(gradle.configurations, ws.configurations)) {
    const [ours, theirs] = [ws.configurations[name], gradle.configurations[name]];
    const where = `${dir} ${name}`;
    if (!ours) wrong.push(`${where}: only Gradle has the configuration`);
    else if (!theirs) {
      const isAdded =
        ADDED_CONFIGURATIONS.includes(name) && "modules" in ours && !ours.modules.length;
      if (!isAdded) wrong.push(`${where}: only ws has the configuration`);
    } else if ("error" in theirs) {
      if ("modules" in ours) wrong.push(`${where}: only Gradle fails: ${theirs.error}`);
    } else if ("error" in ours) {
      (ours.error.startsWith(PLACED) ? placed : wrong).push(
        `${where}: only ws fails: ${ours.error}`,
      );
    } else {
      const onlyWs = ours.modules.filter((it) => !theirs.modules.includes(it));
      const onlyGradle = theirs.modules.filter((it) => !ours.modules.includes(it));
      if (onlyWs.length + onlyGradle.length > 0) {
        wrong.push(
          `${where}: only ws [${onlyWs.join(", ")}], only Gradle [${onlyGradle.join(", ")}]`,
        );
      }
    }
  }
  return { wrong, placed };
}

export function judge(ws: Answer, gradle: Answer): Verdict {
  if ("error" in ws) {
    const differences = [`ws fails: ${ws.error}`];
    if (!ws.error.startsWith(PLACED)) return { kind: "WRONG", differences };
    return { kind: "error" in gradle ? "both fail" : "placed error", differences };
  }
  if ("error" in gradle)
    return { kind: "WRONG", differences: [`only Gradle fails: ${gradle.error}`] };
  const results = keysOf(gradle.projects, ws.projects).map((dir) => {
    const [ours, theirs] = [ws.projects[dir], gradle.projects[dir]];
    if (ours && theirs) return compareProjects(dir, ours, theirs);
    return { wrong: [`${dir}: only ${ours ? "ws" : "Gradle"} has the project`], placed: [] };
  });
  const wrong = results.flatMap((it) => it.wrong);
  if (wrong.length > 0) return { kind: "WRONG", differences: wrong };
  const placed = results.flatMap((it) => it.placed);
  return { kind: placed.length > 0 ? "placed error" : "same", differences: placed };
}
