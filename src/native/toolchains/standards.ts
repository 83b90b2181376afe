/** The language standard in which a source is compiled. */
import type { CompileRequest, Toolchain } from "./toolchain.ts";

type Compiler = Pick<Toolchain, "kind" | "version"> & { readonly isApple?: boolean };

/** The names that standards had as drafts. */
const DRAFTS: Readonly<Record<string, number>> = {
  ...{ "0x": 11, "1x": 11, "1y": 14, "1z": 17 },
  ...{ "2a": 20, "2b": 23, "2x": 23, "2c": 26 },
};

/** NaN for a name without a year, such as `c++latest`, which is then older than none. */
export function yearOf(standard: string): number {
  const ending = standard.slice(-2);
  const year = DRAFTS[ending] ?? Number(ending);
  return year + (year > 80 ? 1900 : 2000);
}

/** The compiler's own choice is at least this. */
function defaultYear(isCpp: boolean, { kind, version, isApple }: Compiler): number {
  if (!isCpp) return kind === "msvc" ? 1999 : 2011;
  const major = Number.parseInt(version, 10);
  // Apple numbers its Clang in its own way, and kept C++98 for longer.
  if (isApple) return major >= 17 ? 2014 : 1998;
  return (kind === "gcc" && major >= 11) || (kind === "clang" && major >= 16) ? 2017 : 2014;
}

/** Of `c11`, `c++17` and a bare `17`, the last that is meant for the language. */
export function statedStandard(language: "c" | "cpp", all: readonly string[]): string | undefined {
  const named = all.map((it) => (/^\d+$/.test(it) ? `c++${it}` : it));
  return named.findLast((it) => it.includes("++") === (language === "cpp"));
}

/** The component's own, raised to what the libraries' headers need. */
export function standardFor(
  isCpp: boolean,
  { settings, standards }: CompileRequest,
  compiler: Compiler,
): string | undefined {
  const stated = statedStandard(isCpp ? "cpp" : "c", settings.standard);
  const year = stated ? yearOf(stated) : defaultYear(isCpp, compiler);
  const [needed] = standards
    .filter((it) => it.includes("++") === isCpp && yearOf(it) > year)
    .sort((a, b) => yearOf(b) - yearOf(a));
  if (!needed) return stated;
  return stated?.startsWith("c") ? needed : needed.replace(/^c/, "gnu");
}
