import { join } from "node:path";
import { fileItem } from "../../formats/archive/zip/disk-items.ts";
import type { Program, VariantBuild } from "../../native/ninja/generator.ts";
import type { BuildPlan } from "../../native/plan/build-plan.ts";
import { loadedFrom } from "../../native/toolchains/swift/runtime.ts";
import { saveFiles } from "../../packaging/write-items.ts";
import { WsError } from "../../platform/error.ts";
import type { Session } from "../../session/session.ts";
import { claimOutputs } from "../../workspace/outputs.ts";
import { requireRoot, workspaceScratch } from "../../workspace/root.ts";
import type { FilesReport } from "../release/package.ts";
import { type BuildRequest, buildThen } from "./build.ts";

/** The addressed project's own programs, if it has any. */
function programsOf({ programs }: VariantBuild, focus: string): readonly Program[] {
  const own = programs.filter(({ project }) => project.dir === focus);
  const chosen = own.length > 0 ? own : programs;
  if (chosen.some((it) => Object.keys(it.install).length > 0)) return chosen;
  throw new WsError("manifest.native", "there is no executable to install", {
    hint: "a library is shared by `ws publish`",
  });
}

function reportOf({ variantBuilds, focus }: BuildPlan): { files: string[] } {
  for (const variantBuild of variantBuilds) programsOf(variantBuild, focus);
  return { files: variantBuilds.map(({ variant }) => join(focus, "build", "install", variant)) };
}

function copyPrograms(session: Session, { variantBuilds, focus, external }: BuildPlan): void {
  if (external && variantBuilds.length === 0) {
    throw new WsError("manifest.native", "there is no executable of ws's own making to install", {
      hint: "with buildWith, `ws build` installs into build/<variant>/install",
    });
  }
  for (const variantBuild of variantBuilds) {
    const programs = programsOf(variantBuild, focus);
    const contents = new Map(programs.flatMap((it) => Object.entries(it.install)));
    const compilerDirs = [...new Set(programs.flatMap((it) => it.compilerDirs))];
    const runtime = loadedFrom(compilerDirs, [...contents.values()], session.settings.env);
    const items = [...new Map([...runtime, ...contents])].map(([path, file]) =>
      fileItem(`${variantBuild.variant}/${path}`, file),
    );
    const [root, dir] = [requireRoot(session), join(focus, "build", "install")];
    claimOutputs(root, focus, [join(dir, variantBuild.variant)], session.emit);
    saveFiles(workspaceScratch(session, root), dir, items);
  }
}

/** Copies the programs, without debug information, and the shared libraries that they need. */
export function install(session: Session, request: BuildRequest): Promise<FilesReport> {
  return buildThen(session, { request, purpose: "ship" }, reportOf, (plan) => {
    copyPrograms(session, plan);
    return reportOf(plan);
  });
}
