import { fileURLToPath } from "node:url";
import { isRemote, plainRepository, type RepositorySpec } from "../model/repository-spec.ts";
import type { Position } from "../platform/error.ts";
import { type Checked, pathFrom } from "./checked.ts";
import type { RepositoryEntry } from "./schema/repositories.ts";
import type { TreePath } from "./tree.ts";

function locationOf(source: Checked<unknown>, written: string, position: Position): string {
  const refuse = (message: string, hint: string, excerpt = position.excerpt): string => {
    source.complain({ ...position, excerpt }, message, hint);
    return "";
  };
  if (/^file:/i.test(written)) {
    const path = written.replaceAll("\\", "/").replace(/^file:(\/\/)?(?=\.|[^/]*$|\w:)/i, "");
    if (!/^file:/i.test(path)) return pathFrom(position, path);
    try {
      return pathFrom(position, fileURLToPath(path));
    } catch {
      return refuse(
        `"${written}" is not a folder on this machine`,
        "write file:///path, or a path",
      );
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
  return origin + pathname.replace(/\/+$/, "");
}

export function readRepositories(
  source: Checked<unknown>,
  entries: readonly RepositoryEntry[] = [],
  path: TreePath = ["repositories"],
): RepositorySpec[] {
  return entries.map((entry, index) => {
    const location = locationOf(source, entry.ivy, source.valueAt(...path, index, "ivy"));
    const usual = plainRepository("ivy", location);
    return {
      ...usual,
      name: entry.name,
      credentials: entry.credentials,
      checksums: entry.checksums ?? usual.checksums,
      ivyPatterns: entry.ivyPattern ?? usual.ivyPatterns,
      artifactPatterns: entry.artifactPattern ?? usual.artifactPatterns,
    };
  });
}
