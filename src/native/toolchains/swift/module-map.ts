/** Presents C libraries to Swift, as Clang modules. */
import { basename } from "node:path";
import { moduleName } from "../../../model/native.ts";
import type { FileIndex } from "../../graph/file-index.ts";
import type { Library } from "../../graph/library.ts";
import { isGenerated } from "../../graph/output-folders.ts";

export function isModuleMap(file: string): boolean {
  return basename(file) === "module.modulemap";
}

/** The public headers of a library that may be C, and its own module maps. */
export function headersOf(library: Library, files: FileIndex): readonly string[] {
  if (library.headers) return library.headers;
  const { includeDirs, generated } = library;
  // What a generator wrote earlier may not be there any more, or not yet.
  const listed = includeDirs.flatMap((dir) => (isGenerated(dir) ? [] : files.matching(dir, "**")));
  return [...new Set([...listed, ...generated])].filter(
    (file) => file.endsWith(".h") || isModuleMap(file),
  );
}

/**
 * The header that is named like the library comes first, since others may count on it. In a library
 * that ws did not build it stands alone, since others are often not meant to be included.
 */
export function moduleHeaders({ module, origin }: Library, headers: readonly string[]): string[] {
  const plain = (name: string): string => moduleName(name).toLowerCase().replace(/^lib/, "");
  const [namesake] = headers
    .filter((file) => plain(basename(file, ".h")) === plain(module))
    .sort((a, b) => a.length - b.length);
  if (!namesake) return [...headers];
  const isForeign = origin.component === undefined || origin.usage !== undefined;
  return [namesake, ...(isForeign ? [] : headers.filter((file) => file !== namesake))];
}

function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;
}

export function formatModuleMap(modules: ReadonlyMap<string, readonly string[]>): string {
  const blocks = [...modules].map(([name, headers]) => {
    const lines = headers.map((file) => `  header ${quoted(file)}\n`);
    return `module ${quoted(name)} {\n${lines.join("")}  export *\n}\n`;
  });
  return blocks.join("");
}
