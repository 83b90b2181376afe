/** `add` and `remove`. They change the manifest alone; the next fetch follows it. */
import { readFileSync, statSync } from "node:fs";
import { isAbsolute, join, posix, resolve } from "node:path";
import { withEntry, withoutEntry } from "../manifest/edit.ts";
import { MANIFEST } from "../manifest/file-names.ts";
import { parseNotation } from "../model/coordinate.ts";
import type { Project } from "../model/project.ts";
import {
  hasPassword,
  isHostile,
  isLocalUrl,
  PROTOCOLS,
  type Protocol,
  splitRevision,
} from "../model/source.ts";
import { WsError } from "../platform/error.ts";
import { isFolder, lookAt, writeAtomically } from "../platform/files.ts";
import { portableRelative, realPath } from "../platform/paths.ts";
import { decodeText, encodeLike } from "../platform/text.ts";
import { suggest } from "../platform/wording.ts";
import { protocolAt } from "../vcs/checkouts.ts";
import { loadProjects, projectIn } from "../workspace/load.ts";
import { destinationIn } from "../workspace/project-paths.ts";
import { requireRoot } from "../workspace/root.ts";
import type { Session } from "../workspace/session.ts";

export interface EditReport {
  readonly dryRun: boolean;
  readonly path: string;
  readonly block: "packedDependencies" | "sourceDependencies";
}

export interface Addition {
  /** A coordinate or a URL. */
  readonly what: string;
  readonly path?: string;
  readonly vcs?: string;
}

function normal(path: string): string {
  return posix.normalize(path.replaceAll("\\", "/")).replace(/\/$/, "");
}

function declaredPaths({ packedDependencies, sourceDependencies }: Project): string[] {
  return [...packedDependencies, ...sourceDependencies].map((it) => normal(it.declaration.path));
}

async function edit(
  session: Session,
  project: Project,
  change: (text: string) => string,
): Promise<void> {
  if (project.manifest.endsWith(".gradle")) {
    throw new WsError("usage.script", `ws does not edit ${project.manifest}`, {
      hint: "edit it yourself, or run `ws migrate` first",
    });
  }
  const file = realPath(project.manifest);
  const bytes = readFileSync(file);
  const changed = await encodeLike(bytes, change(await decodeText(bytes, file, session.emit)));
  if (!session.settings.dryRun) writeAtomically(file, changed, statSync(file).mode);
}

function guessProtocol(url: string): Protocol {
  if (isLocalUrl(url))
    return protocolAt(url) ?? (lookAt(join(url, "db", "fs-type")) ? "svn" : "git");
  if (/\.git\/?$/.test(url)) return "git";
  if (/^svn|[/.]svn[/.]|\/trunk\b/.test(url)) return "svn";
  return /[/.@]hg[/.@]/.test(url) ? "hg" : "git";
}

function sourceEntry(
  session: Session,
  project: Project,
  { what, vcs }: Addition,
): [string, object] {
  const { url, revision } = splitRevision(what);
  const local = isLocalUrl(url) ? resolve(session.settings.startDir, url) : undefined;
  const isAddress = local ? isFolder(local) : /:\/\/|@[^:]+:/.test(url);
  if (!isAddress || isHostile(url) || hasPassword(url)) {
    const shown = hasPassword(url) ? "a URL with a password" : `"${what}"`;
    throw new WsError(
      "usage.arguments",
      `${shown} is neither a coordinate nor a usable repository`,
      {
        hint: "write `ws add org.zlib:zlib:1.3.1`, or `ws add https://example.com/lib.git`",
      },
    );
  }
  const protocol =
    vcs === undefined ? guessProtocol(local ?? url) : PROTOCOLS.find((it) => it === vcs);
  if (!protocol)
    throw new WsError("usage.option", `--vcs cannot be "${vcs}"`, {
      hint: suggest(vcs ?? "", PROTOCOLS),
    });
  const address = local && !isAbsolute(url) ? portableRelative(project.dir, local) : url;
  const name =
    normal(url)
      .replace(/\/trunk$|\.git$/, "")
      .split(/[/:]/)
      .at(-1) ?? "";
  return [name, { [protocol]: revision ? `${address}@${revision}` : address }];
}

export async function add(
  session: Session,
  addition: Addition,
  name?: string,
): Promise<EditReport> {
  const workspace = await loadProjects(session, requireRoot(session));
  const project = projectIn(workspace, session, name);
  const packed = parseNotation(addition.what)?.coordinate;
  const folder = posix.dirname(project.packedDependencies.at(-1)?.declaration.path ?? "dep/any");
  const [usual, value] = packed
    ? [posix.join(folder, packed.name), addition.what]
    : sourceEntry(session, project, addition);
  const path = normal(addition.path ?? usual);
  if (declaredPaths(project).includes(path)) {
    throw new WsError("usage.arguments", `${path} is declared already`, {
      hint: `edit it in ${MANIFEST}, or give another path: ws add ${addition.what} PATH`,
    });
  }
  destinationIn(project, workspace.root.dir, path, undefined);
  const block = packed ? "packedDependencies" : "sourceDependencies";
  await edit(session, project, (text) => withEntry(text, block, path, value));
  return { dryRun: session.settings.dryRun, path, block };
}

export async function remove(
  session: Session,
  written: string,
  name?: string,
): Promise<EditReport> {
  const project = projectIn(await loadProjects(session, requireRoot(session)), session, name);
  const path = normal(written);
  const isSource = project.sourceDependencies.some((it) => normal(it.declaration.path) === path);
  const block = isSource ? "sourceDependencies" : "packedDependencies";
  await edit(session, project, (text) => {
    const rest = withoutEntry(text, block, (key) => normal(key) === path);
    if (rest !== undefined) return rest;
    throw new WsError("usage.arguments", `${MANIFEST} declares nothing at ${path}`, {
      hint: suggest(
        path,
        declaredPaths(project).filter((it) => it !== path),
      ),
    });
  });
  return { dryRun: session.settings.dryRun, path, block };
}
