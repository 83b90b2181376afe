/** What the attributes of one CPS component mean to a compiler and a linker. */
import { isAbsolute } from "node:path";
import type { CpsAttributes } from "../../formats/cps.ts";
import { moduleName } from "../../model/native.ts";
import type { GraphContext } from "../graph/context.ts";
import { compileClosure, type Language, type Library } from "../graph/library.ts";
import { checkMachine } from "./library-files.ts";
import { runtimeNeedsOf } from "./runtime-files.ts";
import { requiredFlags } from "./system-packages.ts";

type CompileUsage = Pick<
  Library,
  "includeDirs" | "defines" | "compileArgs" | "languageArgs" | "standards"
>;

function listFor(values: CpsAttributes["includes"], language: string): string[] {
  return Array.isArray(values) ? values : [...(values?.["*"] ?? []), ...(values?.[language] ?? [])];
}

function definesFor({ definitions }: CpsAttributes, language: string): string[] {
  if (Array.isArray(definitions)) return definitions;
  return Object.entries({ ...definitions?.["*"], ...definitions?.[language] }).map(
    ([key, value]) => (value === null ? key : `${key}=${value}`),
  );
}

function compileUsageOf(it: CpsAttributes): CompileUsage {
  const shared = (of: (language: string) => string[]): string[] =>
    of("c").filter((each) => of("cpp").includes(each));
  const includeDirs = shared((language) => listFor(it.includes, language));
  const defines = shared((language) => definesFor(it, language));
  const { compile_flags: flags = [] } = it;
  const argsFor = (language: string): string[] => [
    ...listFor(it.includes, language).flatMap((dir) =>
      includeDirs.includes(dir) ? [] : `-I${dir}`,
    ),
    ...definesFor(it, language).flatMap((each) => (defines.includes(each) ? [] : `-D${each}`)),
    ...(Array.isArray(flags) ? [] : (flags[language] ?? [])),
  ];
  const languageArgs = { c: argsFor("c"), cpp: argsFor("cpp") };
  return {
    includeDirs,
    defines,
    compileArgs: Array.isArray(flags) ? flags : (flags["*"] ?? []),
    languageArgs: languageArgs.c.length + languageArgs.cpp.length > 0 ? languageArgs : undefined,
    standards: it.compile_features
      ?.map((feature) => feature.toLowerCase())
      .filter((feature) => /^c(\+\+)?\d\w$/.test(feature)),
  };
}

/**
 * Adds what it takes to compile against the `others`, and nothing of what it takes to link them.
 */
export function withHeadersOf(
  own: Library,
  others: readonly Library[],
): CompileUsage & Pick<Library, "generated"> {
  const all = [own, ...compileClosure(others)];
  const argsFor = (language: "c" | "cpp"): string[] =>
    all.flatMap((it) => it.languageArgs?.[language] ?? []);
  return {
    includeDirs: [...new Set(all.flatMap((it) => it.includeDirs))],
    defines: [...new Set(all.flatMap((it) => it.defines))],
    compileArgs: all.flatMap((it) => it.compileArgs),
    languageArgs: all.some((it) => it.languageArgs)
      ? { c: argsFor("c"), cpp: argsFor("cpp") }
      : undefined,
    standards: all.flatMap((it) => it.standards ?? []),
    generated: all.flatMap((it) => it.generated),
  };
}

/**
 * All but the libraries that it requires. The attributes' paths are absolute, and lie in `home`.
 */
export function libraryFromCps(
  base: Library,
  it: CpsAttributes,
  home: string,
  context: GraphContext,
): Library {
  const { machine, toolchain } = context.target;
  const location = it.link_location ?? it.location;
  const linked = it.link_libraries ?? [];
  const linkFiles = [...(location ? [location] : []), ...linked.filter(isAbsolute)];
  const present = linkFiles.filter((file) => context.files.isFile(file));
  checkMachine(base.name, present, machine);
  const system = requiredFlags(base.name, it.x_ws_pkg_config, context);
  const wantsThreads = [it.compile_features, it.link_features].some((features) =>
    features?.some((feature) => feature.toLowerCase() === "threads"),
  );
  const threads = wantsThreads && toolchain.kind !== "msvc" ? ["-pthread"] : [];
  const stated = [
    ...(base.linkage === "shared" && it.location ? [it.location] : []),
    ...(it.x_ws_runtime_files ?? []),
  ];
  const compile = compileUsageOf(it);
  const { x_ws_swift: swift, link_languages: languages = it.x_ws_runtime_languages ?? [] } = it;
  return {
    ...base,
    ...compile,
    headers: it.x_ws_headers,
    module: moduleName(it.x_ws_module ?? it.x_ws_name ?? base.origin.component ?? base.name),
    swift: swift && { file: swift.location, compiler: swift.compiler, mixed: swift.mixed },
    compileArgs: [...compile.compileArgs, ...threads, ...system.compileArgs],
    linkFiles,
    wholeArchives: it.x_ws_whole_archives,
    linkArgs: [...(it.link_flags ?? []), ...threads, ...system.linkArgs],
    systemLibraries: linked.filter((text) => !isAbsolute(text)),
    ...(machine.os === "windows"
      ? { runtimeFiles: stated }
      : runtimeNeedsOf([...new Set([...stated, ...linked.filter(isAbsolute)])], home, context)),
    languages: languages.map(
      (name) => name.toLowerCase().replace(/^c(\+\+|xx)$/, "cpp") as Language,
    ),
  };
}
