/** Rewrites the paths at which the builder had its dependencies, so that users find their own. */
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { cmakeName, quoted } from "../../../exports/cmake-syntax.ts";
import { isFolder } from "../../../platform/fs/files.ts";
import { filesBelow } from "../../../platform/fs/mirror.ts";
import { cmakeContextAt } from "./cmake-text.ts";
import type { PathPattern } from "./path-pattern.ts";
import type { LocalFolder } from "./relocate-elf.ts";
import type { TextFile } from "./text-file.ts";

export interface BuilderFolder extends LocalFolder {
  /** What it is, for a message. */
  readonly role: string;
  /** The name of the module whose files it holds, if that is a dependency. */
  readonly dependency?: string;
}

type Folders = PathPattern<BuilderFolder>;

const FLAGS_FIELD = /^([ \t]*(?:Libs|Cflags)(\.private)?[ \t]*:)((?:\\\r?\n|.)*)/gim;
const WORD = String.raw`(?:\\.|"[^"]*"|[^\s\\"])+`;
/** With an option whose value is the next word. */
const FLAG = new RegExp(
  String.raw`[ \t]*(?:(?:-[IL]|-isystem|-Wl,-rpath(?:-link)?)[ \t]+)?${WORD}`,
  "g",
);
const SEARCH_OPTION = /^\s*"?(-[ILR]|-isystem|(-Wl,-(rpath|rpath-link|R)[,= \t]+)(-Wl,)?|)"?$/;

function withRequired(text: string, field: string, names: ReadonlySet<string>): string {
  if (names.size === 0) return text;
  const line = new RegExp(`^[ \\t]*${field.replace(".", "\\.")}[ \\t]*:(.*)`, "im");
  const [present, value = ""] = line.exec(text) ?? [];
  const added = [...names].filter((name) => !value.split(/[\s,]+/).includes(name));
  const whole = `${field}: ${[...added, value.trim()].filter(Boolean).join(", ")}`;
  return present ? text.replace(line, () => whole) : `${text.trimEnd()}\n${whole}\n`;
}

/** ws gives each module a .pc file of its name, so a `Requires` can stand for its flags. */
function rewritePkgConfig(text: string, folders: Folders): string {
  const [required, requiredPrivately] = [new Set<string>(), new Set<string>()];
  const rewritten = text.replace(FLAGS_FIELD, (_, field: string, isPrivate, flags: string) => {
    // A space in the builder's path, which few builds protect, must not end a flag.
    const matches = folders.matches(flags);
    const masked = matches.reduce(
      (all, { start, end }) => all.slice(0, start) + "/".repeat(end - start) + all.slice(end),
      flags,
    );
    const kept = masked.replace(FLAG, (flag, at: number) => {
      const match = matches.find(({ start }) => at <= start && start < at + flag.length);
      const name = match?.folder.dependency;
      const isSearched = name && SEARCH_OPTION.test(flags.slice(at, match.start));
      if (!isSearched) return flags.slice(at, at + flag.length);
      (isPrivate ? requiredPrivately : required).add(name);
      return "";
    });
    return field + kept;
  });
  const withPublic = withRequired(rewritten, "Requires", required);
  return withRequired(withPublic, "Requires.private", requiredPrivately);
}

/** The command that finds a library or a folder of headers. Undefined for anything else. */
function searchFor(path: string, variable: string): string | undefined {
  const places = "PATHS ${CMAKE_PREFIX_PATH} ENV CMAKE_PREFIX_PATH";
  const options = `${places} NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH REQUIRED`;
  if (!isFolder(path)) {
    if (!existsSync(path) || !/\.(a|lib|dylib|so[.\d]*)$/.test(path)) return undefined;
    const name = quoted(basename(path));
    return `find_file(${variable} ${name} PATH_SUFFIXES lib lib64 ${options})`;
  }
  const [header] = filesBelow(path)
    .filter((it) => /\.(h|hh|hpp|hxx)$/.test(it))
    .sort();
  if (!header) return undefined;
  const suffix = /[/\\](include([/\\].*)?)$/.exec(path)?.[1] ?? "include";
  return `find_path(${variable} ${quoted(header)} PATH_SUFFIXES ${quoted(suffix)} ${options})`;
}

/** The search is kept to the prefix path, so that it fails before it takes the system's copy. */
function rewriteCmake(text: string, folders: Folders): string {
  const searches = new Map<string, string>();
  let [result, done] = ["", 0];
  for (const { folder, start, end } of folders.matches(text)) {
    if (!folder.dependency || start < done || cmakeContextAt(text, start) !== "file") continue;
    const rest = /^[^\s";>)]*/.exec(text.slice(end))?.[0] ?? "";
    const path = join(folder.dir, rest);
    const variable = cmakeName(`_ws_${folder.dependency}_${basename(path)}`);
    const search = searchFor(path, variable);
    if (!search || (searches.get(variable) ?? search) !== search) continue;
    searches.set(variable, search);
    result += `${text.slice(done, start)}\${${variable}}`;
    done = end + rest.length;
  }
  // What a search has found stays in the cache, where it would outlive the dependency's version.
  const lines = [...searches].map(([variable, search]) => `unset(${variable} CACHE)\n${search}\n`);
  return lines.join("") + result + text.slice(done);
}

/** What cannot be rewritten is left as it is. */
export function withoutDependencyPaths({ kind, text }: TextFile, folders: Folders): string {
  if (kind === "pkg-config") return rewritePkgConfig(text, folders);
  return kind === "cmake" ? rewriteCmake(text, folders) : text;
}
