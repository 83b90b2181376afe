import { homedir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import {
  isRemote,
  plainRepository,
  REPOSITORY_KINDS,
  type RepositorySpec,
} from "../model/repository-spec.ts";
import type { Position } from "../platform/error.ts";
import type { RepositoryEntry } from "./schema/repositories.ts";
import type { TreePath } from "./tree.ts";
import { type ManifestPart, pathFrom } from "./validated-file.ts";

export function locationOf(
  source: ManifestPart<unknown>,
  written: string,
  position: Position,
): string {
  const refuse = (message: string, hint: string, excerpt = position.excerpt): string => {
    source.addProblem({ ...position, excerpt }, message, hint);
    return "";
  };
  if (/^file:/i.test(written)) {
    const path = written.replaceAll("\\", "/").replace(/^file:(\/\/)?(?=[.~]|[^/]*$|\w:)/i, "");
    if (!/^file:/i.test(path)) return pathFrom(position, path);
    try {
      return pathFrom(position, fileURLToPath(path));
    } catch {
      const hint = "write file:///path, or a path";
      return refuse(`"${written}" is not a folder on this machine`, hint);
    }
  }
  if (!/^[a-z][\w+.-]+:\//i.test(written)) return pathFrom(position, written);
  if (/^[^/]*\/\/[^/]*@/.test(written)) {
    const hint = "remove it, and name a credential instead: `credentials: NAME`";
    const masked = position.excerpt.replace(/\/\/[^/]*@/, "//***@");
    return refuse("a repository's URL must not hold a login", hint, masked);
  }
  if (!isRemote(written) || !URL.canParse(written)) {
    return refuse(`"${written}" is not a repository's address`, "use http://, https://, or a path");
  }
  const { origin, pathname } = new URL(written);
  return origin + pathname.replace(/(?<!\/)\/+$/, "");
}

export function readRepositories(
  source: ManifestPart<unknown>,
  entries: readonly RepositoryEntry[] = [],
  path: TreePath = ["repositories"],
): RepositorySpec[] {
  return entries.flatMap((entry, index) => readRepository(source, entry, [...path, index]) ?? []);
}

export function readRepository(
  source: ManifestPart<unknown>,
  entry: RepositoryEntry,
  path: TreePath,
): RepositorySpec | undefined {
  const [kind, second] = REPOSITORY_KINDS.filter((each) => entry[each] !== undefined);
  const position = source.valueAt(...path, kind ?? "");
  const hasPatterns = entry.ivyPattern ?? entry.artifactPattern ?? entry.m2compatible;
  if (!kind || second || (hasPatterns && kind !== "ivy")) {
    const message =
      kind && !second
        ? `a ${kind} repository has a fixed layout`
        : "a repository needs exactly one of ivy, maven and flatDir";
    return source.addProblem(position, message, "write it as in `ivy: https://example.com/repo`");
  }
  const localMaven = join(homedir(), ".m2", "repository");
  const written = entry[kind] ?? "";
  const location =
    kind === "maven" && written === "local" ? localMaven : locationOf(source, written, position);
  const usual = plainRepository(kind, location);
  const adapted = (patterns: readonly string[]): string[] =>
    patterns.map((it) =>
      entry.m2compatible ? it.replace(/\[organi[sz]ation\]/g, "[orgPath]") : it,
    );
  return {
    ...usual,
    name: entry.name,
    credentials: entry.credentials,
    local: location === localMaven || undefined,
    checksums: entry.checksums ?? usual.checksums,
    ivyPatterns: adapted(entry.ivyPattern ?? usual.ivyPatterns),
    artifactPatterns: adapted(entry.artifactPattern ?? usual.artifactPatterns),
  };
}
