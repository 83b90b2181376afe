/** The flags that depend on which compiler it is, and on its version. */
import { existsSync } from "node:fs";
import type { Instrumentation } from "../../../model/native.ts";
import { WsError } from "../../../platform/error.ts";
import { splitWords } from "../../../platform/process/quoting.ts";
import { yearOf } from "../standards.ts";
import type { Msvc } from "./tools.ts";

type Compiler = Pick<Msvc, "name" | "isClang" | "version">;

export function isAtLeast({ version }: Compiler, oldest: string): boolean {
  return version.localeCompare(oldest, "en", { numeric: true }) >= 0;
}

function throwLack({ name, isClang, version }: Compiler, what: string, hint: string): never {
  const message = `the toolchain ${name} (${isClang ? "clang-cl" : "cl"} ${version}) lacks ${what}`;
  throw new WsError("native.toolchain", message, { hint });
}

/** It has no modes for the oldest standards, and one name for all that are newer than it knows. */
export function standardFlags(msvc: Compiler, standard: string | undefined): string[] {
  if (!standard) return [];
  if (/^c(\+\+)?(latest|\d\dpreview)$/.test(standard)) return [`-std:${standard}`];
  const year = yearOf(standard);
  const lack = (): never =>
    throwLack(msvc, `the standard ${standard}`, "name another, such as c11 or c++17");
  if (Number.isNaN(year)) lack();
  if (standard.includes("++")) {
    const newest = isAtLeast(msvc, msvc.isClang ? "13" : "19.29.30129") ? 2020 : 2017;
    return year < 2014 ? [] : [`-std:c++${year > newest ? "latest" : year % 100}`];
  }
  if (year < 2011) return [];
  if (year <= 2018) return [year === 2011 ? "-std:c11" : "-std:c17"];
  if (msvc.isClang) return ["-clang:-std=c2x"];
  return isAtLeast(msvc, "19.39") ? ["-std:clatest"] : lack();
}

/** For folders whose headers' warnings are not shown. An old cl shows them. */
export function systemIncludeFlags(msvc: Compiler, dirs: readonly string[]): string[] {
  if (msvc.isClang) return dirs.map((dir) => `-imsvc${dir}`);
  if (dirs.length === 0 || !isAtLeast(msvc, "19.29.30036")) return dirs.map((dir) => `-I${dir}`);
  return ["-external:W0", ...dirs.map((dir) => `-external:I${dir}`)];
}

/** link.exe finds cl's run-time library itself. For clang-cl's, its driver is asked. */
function addressRuntime(msvc: Msvc): string[] {
  if (!msvc.isClang) return [];
  const flags = splitWords(msvc.sanitizedLinkLine()).filter((it) => /clang_rt\.|__asan/.test(it));
  const files = flags.filter((it) => it.endsWith(".lib") && !it.startsWith("-"));
  if (files.length > 0 && files.every((it) => existsSync(it))) return flags;
  return throwLack(msvc, "the address sanitizer's library", "install compiler-rt for Windows");
}

export function msvcInstrumentation(
  msvc: Msvc,
  { sanitize = [], coverage, lto }: Instrumentation = {},
): { compile: string[]; link: string[] } {
  const hint = "choose another build type, or another toolchain with --toolchain";
  if (coverage) throwLack(msvc, "coverage", hint);
  const flags = { compile: [] as string[], link: [] as string[] };
  for (const name of new Set(sanitize)) {
    if (name !== "address" || !(msvc.isClang || isAtLeast(msvc, "19.28")))
      throwLack(msvc, `the ${name} sanitizer`, hint);
    // clang-cl refuses it with the debug runtime.
    flags.compile.push("-fsanitize=address", ...(msvc.isClang ? ["-MD"] : []));
    flags.link.push(...addressRuntime(msvc));
  }
  if (!lto) return flags;
  if (msvc.isClang && !msvc.isLlvm("link")) throwLack(msvc, "lld-link for lto", "install it");
  flags.compile.push(msvc.isClang ? "-flto=thin" : "-GL");
  if (!msvc.isClang) flags.link.push("-LTCG");
  return flags;
}
