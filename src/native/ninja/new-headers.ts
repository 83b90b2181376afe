/**
 * A compiler reports the headers that it read, but not the places where it looked in vain. So when
 * a header appears that hides another, or one that `__has_include` asks about comes or goes, Ninja
 * sees nothing. This finds the objects that could be affected, and deletes them.
 */
import { basename, join, resolve } from "node:path";
import { getOrCreate } from "../../platform/collections.ts";
import { readIfPresent, remove, writeIfChanged } from "../../platform/fs/files.ts";
import { isWithin } from "../../platform/fs/paths.ts";
import type { FileIndex } from "../graph/file-index.ts";
import { isGenerated } from "../graph/output-folders.ts";
import { type CompileGroup, HEADER_LIST, type Steps } from "./steps.ts";

export interface HeaderWatch {
  readonly root: string;
  /** Never changes, so it needs no watching. */
  readonly cache: string;
  readonly files: FileIndex;
  recordedDependencies(): Iterable<[output: string, read: string[]]>;
}

function listHeaders(
  { searchDirs }: CompileGroup,
  steps: Steps,
  sources: ReadonlySet<string>,
  watch: HeaderWatch,
): string[] {
  const watched = searchDirs.filter((dir) => !isWithin(watch.cache, dir) && !isGenerated(dir));
  const files = watched.flatMap((dir) => watch.files.below(dir).map((path) => join(dir, path)));
  const visible = steps.generated.filter((file) => searchDirs.some((dir) => isWithin(dir, file)));
  return [...new Set([...files, ...visible])]
    .filter((file) => !sources.has(file))
    .map(steps.formatPath)
    .sort();
}

export function noticeNewHeaders(steps: Steps, watch: HeaderWatch): void {
  const sources = new Set(steps.units.flatMap((unit) => unit.sources));
  const reviews = steps.units.map((unit) => {
    const file = join(unit.objectDir, HEADER_LIST);
    const now = listHeaders(unit, steps, sources, watch);
    const before = new Set(readIfPresent(file)?.toString().split("\n").filter(Boolean) ?? now);
    const paths = [...now.filter((path) => !before.delete(path)), ...before];
    return { unit, file, now, changed: [...new Set(paths.map((it) => basename(it)))] };
  });
  const due = reviews.filter(({ changed }) => changed.length > 0);
  const texts = new Map<string, string>();
  const readText = (file: string): string => readIfPresent(file)?.toString("latin1") ?? "";
  const textOf = (path: string): string =>
    getOrCreate(texts, path, () => readText(resolve(watch.root, path)));
  for (const [output, read] of due.length > 0 ? watch.recordedDependencies() : []) {
    const object = resolve(watch.root, output);
    const names = due.find(({ unit }) => isWithin(unit.objectDir, object))?.changed ?? [];
    const all = [...read, ...(steps.steps.get(object)?.inputs.slice(0, 1) ?? [])];
    const command = steps.steps.get(object)?.commands.join() ?? "";
    const concerns = (name: string): boolean => {
      const bytes = Buffer.from(name).toString("latin1");
      return (
        command.includes(name) ||
        all.some((path) => basename(path) === name || textOf(path).includes(bytes))
      );
    };
    if (names.some(concerns)) remove(object);
  }
  // Only now, so that a run that is killed before this does it all again.
  for (const { file, now } of reviews) writeIfChanged(file, `${now.join("\n")}\n`);
}
