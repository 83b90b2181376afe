/** `wholeArchive: true`: static libraries whose every object is linked, called or not. */
import type { LibraryReference } from "../../model/native.ts";
import { WsError } from "../../platform/error.ts";
import { linksDynamically } from "../usage/library-files.ts";
import type { Library } from "./library.ts";

/** A package's component without files stands for those of the package that it requires. */
function archivesOf(library: Library, seen = new Set<Library>()): string[] {
  const { linkage, linkFiles, isBuiltHere, origin, api } = library;
  if (linkage === "shared" || seen.has(library)) return [];
  if (isBuiltHere) return [...linkFiles];
  if (linkFiles.length > 0) return linkFiles.filter((file) => !linksDynamically(file));
  const parts = api.filter((it) => it.origin.module === origin.module);
  return parts.flatMap((it) => archivesOf(it, seen.add(library)));
}

/** The static form of what `use` names, unless it states another linkage. */
export function resolveWhole(
  use: LibraryReference,
  resolve: (use: LibraryReference) => readonly Library[],
): readonly Library[] {
  const usual = resolve(use);
  const refusal = (reason: string, hint: string): WsError =>
    new WsError("manifest.native", `${use.name} cannot be linked whole: ${reason}`, {
      position: use.position,
      hint,
    });
  const isShared = (libraries: readonly Library[]): boolean =>
    libraries.some((it) => it.linkage === "shared" || it.runtimeFiles.length > 0);
  const hasArchives = (libraries: readonly Library[]): boolean =>
    libraries.some((it) => archivesOf(it).length > 0);
  if (hasArchives(usual) && !isShared(usual)) return usual;
  try {
    const archives = resolve({ ...use, linkage: use.linkage ?? "static" });
    if (hasArchives(archives)) return archives;
  } catch (error) {
    const lacksForm =
      error instanceof WsError && /^(manifest.native|native.unknown)$/.test(error.code);
    if (!lacksForm) throw error;
  }
  throw isShared(usual)
    ? refusal("it is a shared library", "use a static form of it, or leave wholeArchive out")
    : refusal("it has no static library", "leave wholeArchive out");
}

/** What a link against these libraries takes whole. A shared one has taken in its own already. */
export function wholeArchivesOf(libraries: readonly Library[]): string[] {
  const reached = new Set(libraries);
  const files: string[] = [];
  for (const { linkage, api, implementation, linksWhole = [] } of reached) {
    if (linkage === "shared") continue;
    files.push(...linksWhole.flatMap((it) => archivesOf(it)));
    for (const each of [...api, ...implementation]) reached.add(each);
  }
  return [...new Set(files)];
}

/** The same for the link of a program or of a shared library itself. */
export function wholeArchivesIn(linked: readonly Library[]): string[] {
  return wholeArchivesOf(linked.map((it) => ({ ...it, linkage: "static" })));
}
