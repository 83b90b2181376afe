import { join } from "node:path";
import { loadedFrom } from "../../native/toolchains/swift/runtime.ts";
import { fileItem } from "../../packaging/select-files.ts";
import { saveFiles } from "../../packaging/write-items.ts";
import { WsError } from "../../platform/error.ts";
import type { Session } from "../../session/session.ts";
import { claimOutputs } from "../../workspace/outputs.ts";
import { requireRoot, workspaceScratch } from "../../workspace/root.ts";
import type { FilesReport } from "../release/package.ts";
import { type BuildRequest, buildFor } from "./build.ts";

/** Copies the programs, without debug information, and the shared libraries that they need. */
export async function install(session: Session, request: BuildRequest): Promise<FilesReport> {
  const { dryRun, env } = session.settings;
  const { recipes, focus, delegated } = await buildFor(session, request, "ship");
  if (delegated && recipes.length === 0 && !dryRun) {
    throw new WsError("manifest.native", "there is no executable of ws's own making to install", {
      hint: "with buildWith: cmake, `ws build` installs into build/<variant>/install",
    });
  }
  const files = recipes.map(({ variant, programs }) => {
    const own = programs.filter(({ project }) => project.dir === focus);
    const chosen = own.length > 0 ? own : programs;
    const contents = new Map(chosen.flatMap((it) => Object.entries(it.install)));
    if (contents.size === 0) {
      throw new WsError("manifest.native", "there is no executable to install", {
        hint: "a library is shared by `ws publish`",
      });
    }
    const dir = join(focus, "build", "install");
    if (!dryRun) {
      const compilerDirs = [...new Set(chosen.flatMap((it) => it.compilerDirs))];
      const runtime = loadedFrom(compilerDirs, [...contents.values()], env);
      const items = [...new Map([...runtime, ...contents])].map(([path, file]) =>
        fileItem(`${variant}/${path}`, file),
      );
      claimOutputs(requireRoot(session), focus, [join(dir, variant)], session.emit);
      saveFiles(workspaceScratch(session, requireRoot(session)), dir, items);
    }
    return join(dir, variant);
  });
  return { dryRun, files };
}
