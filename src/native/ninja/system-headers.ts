/** Which include folders hold headers that are not the team's, and so should give no warnings. */
import { delimiter, join, resolve } from "node:path";
import type { GraphContext } from "../graph/context.ts";
import { HEADER } from "../graph/layout.ts";
import type { Binary, Library } from "../graph/library.ts";

interface IncludeDir {
  readonly dir: string;
  readonly isForeign: boolean;
}

function dirsNamedBy(args: readonly string[]): string[] {
  return args.flatMap((arg, index) =>
    arg.startsWith("-I") ? arg.slice(2) || (args[index + 1] ?? []) : [],
  );
}

/** In the order of search, if all were named by `-I`. */
function searchOrder(
  { includeDirs, settings, ofFiles }: Binary,
  used: readonly Library[],
  root: string,
  { inputs }: GraphContext,
): IncludeDir[] {
  const own = (dir: string): IncludeDir => ({ dir: resolve(root, dir), isForeign: false });
  const ofLibraries = (dirsOf: (library: Library) => readonly string[]): IncludeDir[] =>
    used.flatMap((it) => dirsOf(it).map((dir) => ({ dir, isForeign: !it.isBuiltHere })));
  const stated = [settings, ...ofFiles.values()].flatMap((it) => [it.cArgs, it.cppArgs].flat());
  return [
    ...includeDirs.map(own),
    ...ofLibraries((it) => it.includeDirs),
    ...ofLibraries(({ compileArgs, languageArgs = {} }) =>
      dirsNamedBy([compileArgs, ...Object.values<readonly string[]>(languageArgs)].flat()),
    ),
    ...dirsNamedBy(stated).map(own),
    ...(inputs.variable("CPATH")?.split(delimiter) ?? []).map(own),
  ];
}

/** Also `Eigen/Dense`, but not the notes and build files that any folder has. */
function mayBeIncluded(name: string): boolean {
  if (name.includes(".")) return HEADER.test(name);
  return !/^([A-Z_-]+|(GNUm|M|m)akefile|ChangeLog|Doxyfile|configure)$/.test(name);
}

/** Whether one `#include` could find a header in either folder. */
function shareHeader(a: string, b: string, context: GraphContext, depth = 0): boolean {
  const names = new Set(context.inputs.listing(a));
  const isShared = (name: string): boolean =>
    name.endsWith("/")
      ? depth < 16 && shareHeader(join(a, name), join(b, name), context, depth + 1)
      : mayBeIncluded(name);
  return context.inputs.listing(b).some((name) => names.has(name) && isShared(name));
}

/**
 * Compilers search system folders after all others. So a dependency's folder stays an ordinary one
 * where that would let a later folder's header of the same name win.
 */
export function systemIncludeDirsOf(
  binary: Binary,
  used: readonly Library[],
  root: string,
  context: GraphContext,
): string[] {
  if (used.every((it) => it.isBuiltHere)) return [];
  const order = searchOrder(binary, used, root, context);
  const own = new Set([
    ...binary.includeDirs,
    ...used.flatMap((it) => (it.isBuiltHere ? it.includeDirs : [])),
  ]);
  const foreign = new Set(order.flatMap((it) => (it.isForeign && !own.has(it.dir) ? it.dir : [])));
  const generated = used.flatMap((it) => it.generated);
  const hides = (dir: string, later: string): boolean => {
    const made = generated.filter((file) => file.startsWith(join(later, "/")));
    if (made.length === 0) return shareHeader(dir, later, context);
    return made.some((file) => context.files.isFile(join(dir, file.slice(later.length))));
  };
  const [system, ordinary]: [string[], string[]] = [[], []];
  for (const dir of [...new Set(order.map((it) => it.dir))].reverse()) {
    const isSystem = foreign.has(dir) && !ordinary.some((later) => hides(dir, later));
    (isSystem ? system : ordinary).push(dir);
  }
  return system.reverse();
}
