/** A component's sources and headers: those that it names, or else those of a usual layout. */
import { basename, extname, join, resolve } from "node:path";
import type { Component, ComponentSettings } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import { WsError } from "../../platform/error.ts";
import { abridge } from "../../platform/text/wording.ts";
import type { FileIndex } from "./file-index.ts";
import type { Language, SourceFile } from "./library.ts";
import { isInOtherLanguage, OTHER_SOURCE_FOLDERS, uncompiledError } from "./other-languages.ts";

const EXTENSIONS: Readonly<Record<Language, string>> = {
  c: ".c",
  cpp: ".cpp .cc .cxx .c++ .C",
  objc: ".m",
  objcpp: ".mm",
  asm: ".s .S .sx .asm",
  rc: ".rc",
  swift: ".swift",
};
const LANGUAGES = new Map(
  Object.entries(EXTENSIONS).flatMap(([language, all]) =>
    all.split(" ").map((it) => [it, language as Language]),
  ),
);

export const HEADER = /\.(h|hh|hpp|hxx|h\+\+|inl|inc|ipp|tcc|tpp|def|modulemap)$/i;

const SOURCE_FOLDERS = [
  "cpp",
  "c",
  "asm",
  "objc",
  "objcpp",
  "objectiveC",
  "objectiveCpp",
  "rc",
  "swift",
  "cunit",
];

export interface SourceLayout {
  readonly sources: readonly SourceFile[];
  readonly uncompiled: readonly string[];
  readonly publicDirs: readonly string[];
  readonly privateDirs: readonly string[];
}

export function asSources(files: readonly string[]): SourceFile[] {
  return [...new Set(files)].flatMap((file) => {
    const language = LANGUAGES.get(extname(file));
    return language ? { file, language } : [];
  });
}

function hintForUncompilable(files: readonly string[]): string {
  if (files.every((file) => HEADER.test(file))) {
    return "headers are not compiled; name their folder in publicHeaders or privateHeaders";
  }
  return `ws compiles files that end in ${Object.values(EXTENSIONS).join(" ")}`;
}

/** Where the Swift Package Manager would have the component, if that folder is there. */
function targetFolder(
  { dir, native }: Project,
  { name, module, kind }: Component,
  files: FileIndex,
): string | undefined {
  const top = join(dir, kind === "test" ? "Tests" : "Sources");
  if (!files.isFolder(top) || files.isFolder(join(dir, "src", name))) return undefined;
  const named = [name, module].map((it) => join(top, it)).find((it) => files.isFolder(it));
  const isAlone = native?.components.filter((it) => (it.kind === "test") === (kind === "test"));
  const found = named ?? (isAlone?.length === 1 ? top : undefined);
  // A folder of that name may mean something else in a project that has no Swift.
  const hasSwift = (): boolean =>
    ["Sources", "Tests"].some((it) => files.matching(dir, `${it}/**/*.swift`).length > 0);
  return found && hasSwift() ? found : undefined;
}

/** `src/<name>`; or `src/main` (`src/test` for a test), if no other component could claim that. */
function conventionalRoot(
  project: Project,
  component: Component,
  files: FileIndex,
): string | undefined {
  const own = ({ name }: Component): string | undefined =>
    [join(project.dir, "src", name)].find((dir) => files.isFolder(dir));
  const isTest = component.kind === "test";
  const homeless = (project.native?.components ?? []).filter(
    (it) =>
      (it.kind === "test") === isTest &&
      !own(it) &&
      !targetFolder(project, it, files) &&
      (it === component || !it.parts[0]?.settings.sources),
  );
  const claimant =
    homeless.find(({ name }) => name === project.id.name) ??
    homeless.find((it) => !it.parts[0]?.settings.sources) ??
    homeless[0];
  return (
    own(component) ??
    (claimant === component ? join(project.dir, "src", isTest ? "test" : "main") : undefined)
  );
}

export function layoutOf(
  project: Project,
  component: Component,
  settings: ComponentSettings,
  files: FileIndex,
): SourceLayout {
  const { name, position } = component;
  const problem = (message: string, hint: string): WsError =>
    new WsError("manifest.native", `${name}: ${message}`, { position, hint });
  const root = conventionalRoot(project, component, files);
  const existing = (...folders: string[]): string[] =>
    root ? folders.map((it) => join(root, it)).filter((dir) => files.isFolder(dir)) : [];
  const named = (dirs: readonly string[]): string[] =>
    dirs.map((written) => {
      const dir = resolve(project.dir, written.replaceAll("\\", "/"));
      if (files.isFolder(dir)) return dir;
      throw problem(
        `the include folder "${written}" does not exist`,
        "name a folder, relative to ws.yaml",
      );
    });

  const own = component.parts[0]?.settings;
  const target = own?.sources ? undefined : targetFolder(project, component, files);
  const sourceDirs = own?.sources ? [] : target ? [target] : existing(...SOURCE_FOLDERS);
  const excluded = new Set(
    settings.exclude.flatMap((pattern) => files.matching(project.dir, pattern)),
  );
  const matched = settings.sources.flatMap((pattern) => {
    const found = files.matching(project.dir, pattern);
    if (asSources(found).length > 0) return found;
    const others = found.filter(isInOtherLanguage);
    if (others.some((it) => !excluded.has(it))) throw uncompiledError(project, component, others);
    if (others.length > 0) return [];
    if (found.length > 0) {
      const names = abridge(found.map((file) => basename(file))).join(", ");
      throw problem(
        `"${pattern}" matches only files that ws cannot compile: ${names}`,
        hintForUncompilable(found),
      );
    }
    throw problem(
      `"${pattern}" matches no source file`,
      "patterns are relative to ws.yaml; ** stands for any folders",
    );
  });
  const conventional = sourceDirs.flatMap((dir) => files.matching(dir, "**"));
  const otherDirs = own?.sources ? [] : existing(...OTHER_SOURCE_FOLDERS);
  const aside = otherDirs.flatMap((dir) => files.matching(dir, "**"));

  // An entry point from before tests were discovered would take the place of the generated one.
  const isWanted = (file: string): boolean =>
    !excluded.has(file) &&
    !(component.test?.framework === "xctest" && /^(main|LinuxMain)\.swift$/.test(basename(file)));

  const headers = existing("headers");
  const exported = target
    ? [join(target, "include")].filter((dir) => files.isFolder(dir))
    : existing("public");
  const usual =
    [exported, headers].find((dirs) => dirs.length > 0) ??
    [join(project.dir, "include")].filter((dir) => files.isFolder(dir));
  const publicDirs = own?.publicHeaders ? [] : usual;
  const wanted = [...new Set([...conventional, ...matched])].filter(isWanted);
  return {
    sources: asSources(wanted),
    uncompiled: [...wanted, ...aside.filter(isWanted)].filter(isInOtherLanguage),
    publicDirs: [...named(settings.publicHeaders), ...publicDirs],
    privateDirs: [
      ...named(settings.privateHeaders),
      ...headers.filter((dir) => !publicDirs.includes(dir)),
      ...sourceDirs,
    ],
  };
}
