/** Names the dependencies' include folders to GCC and Clang as system folders. */
import { getOrCreate } from "../../../platform/collections.ts";
import { realPath } from "../../../platform/fs/paths.ts";
import type { CompileRequest } from "../toolchain.ts";
import type { Gnu } from "./tools.ts";

const defaultDirs = new WeakMap<Gnu, ReadonlySet<string>>();

function findDefaultDirs(gnu: Gnu): Set<string> {
  const language = gnu.languages.includes("cpp") ? "c++" : "c";
  const { stderr } = gnu.probe(["-E", "-v", "-x", language, "-"]);
  const [, list = ""] = /<\.\.\.> search starts here:(.*)End of search list/s.exec(stderr) ?? [];
  return new Set(list.match(/\S.*/g)?.map((dir) => realPath(dir)));
}

/**
 * Leaves out the compiler's own folders: `-isystem` would move them before the C++ library's, whose
 * `#include_next` then fails.
 */
export function withUsableSystemDirs(gnu: Gnu, request: CompileRequest): CompileRequest {
  const { systemIncludeDirs = [] } = request;
  if (systemIncludeDirs.length === 0) return request;
  // There, a system header is read as if it stood in `extern "C"`.
  if (gnu.kind === "gcc" && gnu.machine.os === "none" && Number.parseInt(gnu.version, 10) < 9)
    return { ...request, systemIncludeDirs: [] };
  const known = getOrCreate(defaultDirs, gnu, () => findDefaultDirs(gnu));
  return {
    ...request,
    systemIncludeDirs: systemIncludeDirs.filter((dir) => !known.has(realPath(dir))),
  };
}

export function macroAndIncludeFlags(request: CompileRequest): string[] {
  const { defines, includeDirs, systemIncludeDirs, formatPath } = request;
  const naming = (dir: string): string[] =>
    systemIncludeDirs?.includes(dir) ? ["-isystem", formatPath(dir)] : [`-I${formatPath(dir)}`];
  return [...defines.map((it) => `-D${it}`), ...includeDirs.flatMap(naming)];
}

/** For the arguments that libraries bring, such as those from pkg-config. */
export function withSystemIncludes(args: readonly string[], request: CompileRequest): string[] {
  return args.flatMap((arg, index) => {
    const dir = arg === "-I" ? args[index + 1] : /^-I(.+)/.exec(arg)?.[1];
    if (!dir || !request.systemIncludeDirs?.includes(dir)) return arg;
    return arg === "-I" ? "-isystem" : ["-isystem", dir];
  });
}
