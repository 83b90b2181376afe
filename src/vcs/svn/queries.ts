/** What a Subversion checkout knows. Nothing here asks the server. */
import { realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { childOf } from "../../formats/xml.ts";
import { isFolder } from "../../platform/fs/files.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Part, ToolContext, VcsQueries, WorkingFiles } from "../vcs.ts";
import { elementsOf, type RunSvn, svnIn } from "./run.ts";

type Status = Readonly<Record<string, string | undefined>> & { readonly path: string };

const UNCHANGED = ["normal", "none", "external", "incomplete", "unversioned", "ignored"];

/** The words of one line of `svn:externals`. */
export function wordsOf(definition: string): string[] {
  const words = definition.match(/"[^"]*"|'[^']*'|(?:\\.|\S)+/g) ?? [];
  return words.map((word) => word.replace(/^["']|["']$|\\/g, ""));
}

/** A line is `[-r N] URL[@N] path` or, in the old form, `path [-r N] URL`. */
function externalIn(definition: string, owner: string): Part[] {
  const words = wordsOf(definition.replace(/(^|\s)-r\s+/, "$1-r"));
  const [first, second] = words.filter((word) => !word.startsWith("-r"));
  if (first === undefined || second === undefined || first.startsWith("#")) return [];
  const [url, name] = second.includes("://") ? [second, first] : [first, second];
  const stated = words.find((word) => word.startsWith("-r"))?.slice(2) ?? /@(\w+)$/.exec(url)?.[1];
  const path = portableRelative(".", join(owner, name));
  return [{ path, revision: /^r?(\d+)$/.exec(stated ?? "")?.[1] }];
}

export async function statusOf(run: RunSvn, ...options: string[]): Promise<Status[]> {
  const entries = await elementsOf(run, "entry", ["status", "--ignore-externals", ...options]);
  return entries.map((entry) => ({
    ...childOf(entry, "wc-status")?.attributes,
    path: (entry.attributes.path ?? "").replaceAll("\\", "/"),
  }));
}

export function isConflict({ item, props, "tree-conflicted": tree }: Status): boolean {
  return item === "conflicted" || props === "conflicted" || tree === "true";
}

function isModified(status: Status): boolean {
  const { item = "", props, switched } = status;
  return (
    !UNCHANGED.includes(item) || props === "modified" || switched === "true" || isConflict(status)
  );
}

export function queries(context: ToolContext): VcsQueries {
  const info = async (dir: string, item: string): Promise<string> =>
    (await svnIn(context, dir)("info", `--show-item=${item}`)).trim();

  async function files(dir: string): Promise<WorkingFiles> {
    const entries = await statusOf(svnIn(context, dir), "--no-ignore");
    const paths = (test: (status: Status) => boolean): string[] =>
      entries.filter(test).map(({ path }) => path);
    return {
      modified: paths(isModified),
      untracked: paths(({ item }) => item === "unversioned"),
      ignored: paths(({ item }) => item === "ignored"),
      operation: undefined,
    };
  }

  async function parts(dir: string): Promise<Part[]> {
    const owners = await elementsOf(svnIn(context, dir), "target", [
      "propget",
      "--recursive",
      "svn:externals",
    ]);
    return owners.flatMap((owner) => {
      const top = realpathSync(dir);
      const folder = portableRelative(top, resolve(top, owner.attributes.path ?? ""));
      const lines = childOf(owner, "property")?.text.split(/\r?\n/) ?? [];
      return lines.flatMap((line) => externalIn(line, folder));
    });
  }

  async function changes(dir: string): Promise<string[]> {
    const { modified, untracked } = await files(dir);
    const externals = (await parts(dir).catch(() => [])).filter(({ path }) =>
      isFolder(join(dir, path, ".svn")),
    );
    const inside = externals.map(async ({ path }) =>
      (await changes(join(dir, path))).map((it) => `${path}/${it}`),
    );
    return [...modified, ...untracked, ...(await Promise.all(inside)).flat()];
  }

  return {
    files,
    changes,
    // What another revision has cannot be known without the server.
    parts,

    async head(dir) {
      const [url, revision] = await Promise.all([info(dir, "url"), info(dir, "revision")]);
      return { url, revision, branch: undefined };
    },

    async locate(_, { revision = "" }) {
      const commit = /^r?(\d+)$/.exec(revision)?.[1];
      return commit === undefined ? undefined : { commit: String(Number(commit)), isFixed: true };
    },

    async distance(dir, commit) {
      const lead = Number(await info(dir, "revision")) - Number(commit);
      return { ahead: Math.max(lead, 0), behind: Math.max(-lead, 0) };
    },

    async mixedRevisions(dir) {
      const entries = await statusOf(svnIn(context, dir), "--verbose", "--quiet");
      const own = entries.filter((it) => Number(it.revision) >= 0 && !it["file-external"]);
      const sorted = own.map(({ revision }) => Number(revision)).sort((a, b) => a - b);
      const isWhole = sorted[0] === sorted.at(-1) && own.every(({ item }) => item !== "incomplete");
      return isWhole ? undefined : [String(sorted[0]), String(sorted.at(-1))];
    },

    async tracked(dir) {
      const entries = await statusOf(svnIn(context, dir), "--verbose");
      const others = ["external", "unversioned", "ignored"];
      return entries.filter(({ item = "" }) => !others.includes(item)).map(({ path }) => path);
    },

    async isSparse(dir) {
      const depths = await elementsOf(svnIn(context, dir), "depth", ["info", "--recursive"]);
      return depths.some(({ text }) => text !== "infinity");
    },

    tracks: (dir, path) => svnIn(context, dir)("info", "--", `${path}@`).then(Boolean, () => false),
    serverBranches: async () => ({ all: [], main: [] }),
  };
}
