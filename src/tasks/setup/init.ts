import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { MANIFEST } from "../../manifest/file-names.ts";
import { manifestIn } from "../../manifest/find-manifest.ts";
import { warnOfMisnamed } from "../../manifest/misnamed-files.ts";
import { prefixOf } from "../../native/graph/export-header.ts";
import { templatePath } from "../../platform/bundle-path.ts";
import { WsError } from "../../platform/error.ts";
import { isFolder, lstatIfExists, writeAtomically } from "../../platform/fs/files.ts";
import { portableRelative, slug } from "../../platform/fs/paths.ts";
import { suggest } from "../../platform/text/wording.ts";
import type { Session } from "../../session/session.ts";
import { carryOut } from "../../session/task-plan.ts";
import type { FilesReport } from "../release/package.ts";

/** npm leaves a file named .gitignore out of a package. */
const GITIGNORE = "gitignore";

/** Starts a project from a template. It overwrites nothing. */
export async function init(session: Session, template = "basic"): Promise<FilesReport> {
  const { startDir } = session.settings;
  const templates = readdirSync(templatePath("init"));
  if (!templates.includes(template)) {
    throw new WsError("usage.template", `there is no template "${template}"`, {
      hint: suggest(template, templates),
    });
  }
  const manifest = manifestIn(startDir);
  // A new ws.yaml would take its place, and the next fetch would remove every dependency.
  if (manifest?.endsWith(".gradle")) {
    throw new WsError("workspace.occupied", `${manifest} describes this project already`, {
      hint: "ws reads it as it is: run `ws fetch`, or `ws migrate` to turn it into a ws.yaml",
    });
  }
  warnOfMisnamed(startDir, [MANIFEST], session);
  const source = templatePath("init", template);
  const files = readdirSync(source, { recursive: true, encoding: "utf8" })
    .filter((file) => !isFolder(join(source, file)))
    .map((file) => ({ file, target: join(startDir, file === GITIGNORE ? ".gitignore" : file) }))
    .filter(({ file, target }) => file !== GITIGNORE || !lstatIfExists(target));
  const existing = files.find(({ target }) => lstatIfExists(target));
  if (existing) {
    throw new WsError("workspace.occupied", `${existing.target} already exists`, {
      hint: "edit that file, or run `ws init` in an empty folder",
    });
  }
  const name = slug(basename(startDir), 100);
  return carryOut(session, {
    report: { files: files.map(({ target }) => portableRelative(startDir, target)).sort() },
    execute() {
      for (const { file, target } of files)
        writeAtomically(
          target,
          readFileSync(join(source, file), "utf8")
            .replaceAll("{{name}}", name)
            .replaceAll("{{NAME}}", prefixOf({ name })),
        );
    },
  });
}
