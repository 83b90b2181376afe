/** Finds every module of a repository, from its folder listings. */

import { posix } from "node:path";
import pLimit from "p-limit";
import { type Coordinate, formatCoordinate } from "../model/coordinate.ts";
import { escapeRegExp } from "../model/wildcard.ts";
import { distinctBy } from "../platform/collections.ts";
import { settleAll, WsError } from "../platform/error.ts";
import { CONNECTIONS } from "../platform/http/client.ts";
import { descriptorPaths } from "./layout.ts";
import type { Repository } from "./repository.ts";
import { Absent } from "./transport.ts";

const DEEPEST = 24;

/** A folder that cannot be listed is an error, since it may hide a module. */
export function allFiles({ transport }: Repository): Promise<string[]> {
  const limit = pLimit(CONNECTIONS);
  const below = async (folder: string, depth: number): Promise<string[]> => {
    const listed =
      depth > DEEPEST
        ? new Absent(transport.address(folder), "its folders form a cycle")
        : await limit(() => transport.list(folder));
    if (listed instanceof Absent) {
      throw new WsError("repository.listing", `cannot list ${listed.address}: ${listed.reason}`, {
        hint: "check the address, and that the server lists folders to this credential",
      });
    }
    const visible = distinctBy(listed, ({ name }) => name).filter(
      ({ name }) => !name.startsWith("."),
    );
    const found = visible.map(async (it) =>
      it.folder ? below(posix.join(folder, it.name), depth + 1) : [posix.join(folder, it.name)],
    );
    return (await settleAll(found)).flat();
  };
  return below("", 0);
}

function readerFor(template: string, isNested: boolean): (path: string) => Coordinate | undefined {
  const seen = new Set<string>();
  const source = escapeRegExp(template).replace(/<(group|name|version)>/g, (_, token: string) => {
    if (seen.has(token)) return `\\k<${token}>`;
    seen.add(token);
    return `(?<${token}>${token === "group" && isNested ? ".+" : "[^/]+?"})`;
  });
  const pattern = new RegExp(`^${source}$`);
  return (path) => {
    const { group = "", name, version } = pattern.exec(path)?.groups ?? {};
    return name && version ? { group: group.replaceAll("/", "."), name, version } : undefined;
  };
}

/** The modules whose descriptors are among these files. */
export function modulesAmong({ spec }: Repository, files: readonly string[]): Coordinate[] {
  const templates = descriptorPaths(spec, {
    id: { group: "<group>", name: "<name>", version: "<version>" },
  });
  // The POM of a snapshot has its build in place of the version.
  const readers = templates.map((it, index) =>
    readerFor(
      spec.kind === "maven" ? it.replace(/-<version>\.pom$/, ".pom") : it,
      spec.ivyPatterns[index]?.includes("[orgPath]") ?? false,
    ),
  );
  const plain = (path: string): string =>
    spec.kind === "maven"
      ? path.replace(/\/([^/]+)\/([^/]+)\/\1-[^/]+\.pom$/, "/$1/$2/$1.pom")
      : path;
  return distinctBy(
    files.flatMap((path) => readers.flatMap((read) => read(plain(path)) ?? [])),
    formatCoordinate,
  );
}
