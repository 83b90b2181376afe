/** Keeps the paths of the builder's disk out of the files that are published. */
import type { PackedFile } from "../../../model/release.ts";
import { WsError } from "../../../platform/error.ts";
import { cmakeContextAt } from "./cmake-text.ts";
import { type BuilderFolder, withoutDependencyPaths } from "./dependency-paths.ts";
import type { PathPattern } from "./path-pattern.ts";
import { relocatedElf } from "./relocate-elf.ts";
import { shellContextAt } from "./shell-text.ts";
import { decodeText, firstBytes, readText, type TextFile, textKindOf } from "./text-file.ts";

const C_TOKENS = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'|\/\/.*|\/\*[\s\S]*?\*\//g;

function isInCComment(text: string, place: number): boolean {
  for (const { 0: token, index } of text.matchAll(C_TOKENS)) {
    if (index + token.length > place) return index < place && token.startsWith("/");
  }
  return false;
}

/** Whether nothing will look for a file at the path that starts at `place`. */
export function isHarmless({ kind, text }: TextFile, place: number): boolean {
  const before = text.slice(text.lastIndexOf("\n", place) + 1, place);
  if (/-f(file|debug|macro)-prefix-map=$/.test(before)) return true;
  switch (kind) {
    case "cmake":
      return cmakeContextAt(text, place) === "comment";
    case "shell":
      return shellContextAt(text, place) === "comment";
    case "c":
      return /^\s*#\s*(line\s+)?\d/.test(before) || isInCComment(text, place);
    case "pkg-config":
      return /(?<!\\)#|^Description:/.test(before);
    default:
      return (
        /^\s*(#(?!!)|;|\/\/|--\s|dnl\s)|\s#\s|<!--(?!.*-->)/.test(before) ||
        isInBlockComment(text, place)
      );
  }
}

/** As linker scripts have. A pattern such as `lib/*` opens none. */
function isInBlockComment(text: string, place: number): boolean {
  const opening = text.lastIndexOf("/* ", place);
  return opening >= 0 && text.indexOf("*/", opening) > place;
}

function hintFor({ isInstallTree, dependency }: BuilderFolder): string {
  const remedy = dependency
    ? `name ${dependency} by its imported target, or under Requires, and not by its path`
    : isInstallTree
      ? "make the path relative to the file that holds it"
      : "install what is needed from there, and name the installed copy";
  return `${remedy}; or declare packageArtifacts, and \`exclude\` the file or \`replace\` the text`;
}

/** The line is counted in `original`, the text that the user can open. */
function pathError(
  file: string,
  original: string,
  text: string,
  { folder, start }: { folder: BuilderFolder; start: number },
): WsError {
  const excerpt = /^.*/.exec(text.slice(text.lastIndexOf("\n", start) + 1))?.[0] ?? "";
  const column = start - text.lastIndexOf("\n", start);
  // Rewriting adds lines to the top of a CMake file, and to the end of a .pc file.
  const lineCount = (it: string): number => it.split("\n").length;
  const added = file.endsWith(".cmake") ? lineCount(text) - lineCount(original) : 0;
  const line = lineCount(text.slice(0, start)) - added;
  const message = `a path into ${folder.role} would be published, which users do not have`;
  return new WsError("package.builderPath", message, {
    position: { file, line, column, excerpt },
    hint: hintFor(folder),
  });
}

/**
 * What to pack in the file's place, if anything. Throws if a path is left that would do harm.
 * `path` is the file's place in its install tree.
 */
export function withoutBuilderPaths(
  { origin, content }: PackedFile,
  path: string,
  folders: PathPattern<BuilderFolder>,
): Uint8Array | undefined {
  const head = content ? Buffer.from(content) : firstBytes(origin);
  if (head.toString("latin1", 0, 8) === "!<thin>\n") {
    throw new WsError("package.builderPath", `${origin} is a thin archive`, {
      hint: "it holds only the paths of its objects; make it without ar's option T",
    });
  }
  const kind = textKindOf(path, head);
  if (!kind) return content ? undefined : relocatedElf(origin, path, folders);
  if (kind === "documentation") return undefined;
  const old = content ? decodeText(kind, head) : readText(kind, origin);
  if (!old) return undefined;
  const text = withoutDependencyPaths(old, folders);
  const left = folders.matches(text).find(({ start }) => !isHarmless({ ...old, text }, start));
  if (left) throw pathError(origin, old.text, text, left);
  return text === old.text ? undefined : Buffer.from(text, old.encoding);
}
