import { join } from "node:path";
import { ideModelOf } from "../../exports/ide/ide-model.ts";
import { visualStudioFiles } from "../../exports/ide/visual-studio.ts";
import { vscodeFiles } from "../../exports/ide/vscode.ts";
import { xcodeFiles } from "../../exports/ide/xcode.ts";
import { WsError } from "../../platform/error.ts";
import { writeIfChanged } from "../../platform/fs/files.ts";
import { suggest } from "../../platform/text/wording.ts";
import type { Session } from "../../session/session.ts";
import { carryOut } from "../../session/task-plan.ts";
import { stateDir } from "../../workspace/state.ts";
import type { FilesReport } from "../release/package.ts";
import { fetchedExportModel } from "./fetched-model.ts";

const WRITERS = new Map([
  ["visualStudio", visualStudioFiles],
  ["xcode", xcodeFiles],
  ["vscode", vscodeFiles],
]);

/** `ws` is the command by which the IDE is to run ws. The report names the file to open. */
export async function ide(
  session: Session,
  name: string,
  ws: readonly string[],
): Promise<FilesReport> {
  const [folder, filesOf] =
    [...WRITERS].find(([it]) => it.toLowerCase() === name.toLowerCase()) ?? [];
  if (!folder || !filesOf)
    throw new WsError("usage.option", `ws writes no project for "${name}"`, {
      hint: suggest(name, WRITERS.keys()),
    });
  const ide = ideModelOf(await fetchedExportModel(session), ws);
  if (ide.parts.length === 0) {
    throw new WsError("manifest.native", `${ide.name} has no components to show`, {
      hint: "describe them under `native`; a project of your own can import .ws/msbuild/ws.props, or find packages in .ws/cmake",
    });
  }
  const dir = join(stateDir(ide.root), "ide", folder);
  const files = filesOf(ide);
  return carryOut(session, {
    report: { files: [join(dir, files[0]?.[0].split("/")[0] ?? "")] },
    // The IDE keeps its own settings in this folder, so nothing is removed.
    execute() {
      for (const [path, text] of files) writeIfChanged(join(dir, path), text);
    },
  });
}
