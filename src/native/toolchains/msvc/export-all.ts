/** The module-definition file by which a DLL exports all that its objects define. */
import type { CoffObject, CoffSymbol } from "../../../formats/coff.ts";

/** Deleting destructors, which each user makes itself, and the compilers' own symbols. */
const NEVER_EXPORTED = /^\?\?_[EG]|^__imp_|^_?__(asan|odr_asan)|\.|\$\$[FJ]/;

function isExported({ name, kind, isComdat }: CoffSymbol): boolean {
  // Literals and type information are in each object that uses them. A vtable may be imported.
  const isLiteral = isComdat && (kind === "constant" || /^(\?\?_R|_?_(CT|TI))/.test(name));
  return !NEVER_EXPORTED.test(name) && (!isLiteral || name.startsWith("??_7"));
}

function lineFor({ name, kind }: CoffSymbol, isX86: boolean): string {
  // On x86 the linker adds the underscore of a plain C name itself.
  const plain = isX86 && !name.includes("@") ? name.replace(/^_/, "") : name;
  const mayBeKeyword = /^[A-Z]+$/.test(plain);
  return `  ${mayBeKeyword ? `"${plain}"` : plain}${kind === "code" ? "" : " DATA"}`;
}

/** Leaves out what the sources export themselves, since link.exe would warn of each. */
export function formatExports(objects: readonly CoffObject[]): string {
  const marked = new Set(
    objects.flatMap(({ directives }) => directives.match(/(?<=[-/]export:"?)[^\s",]+/gi) ?? []),
  );
  const lines = objects.flatMap(({ symbols, isX86 }) =>
    symbols.filter((it) => isExported(it) && !marked.has(it.name)).map((it) => lineFor(it, isX86)),
  );
  return ["EXPORTS", ...[...new Set(lines)].sort(), ""].join("\n");
}
