/** Which of a module's folders serves the variant that is being built. */
import { join } from "node:path";
import { variantName } from "../../model/configuration-set.ts";
import { WsError } from "../../platform/error.ts";
import type { BuildTarget, GraphContext } from "../graph/context.ts";

/** The configuration itself, and then the one that it is `like`. */
export function acceptedConfigurations({ configuration, buildType }: BuildTarget): string[] {
  return [...new Set([configuration, buildType.optimized ? "Release" : "Debug"])];
}

/**
 * Whether a folder's name or path, such as `x64_Debug` or `Win32/Release`, stands for a variant.
 */
export function namesVariant(path: string, { platform }: BuildTarget): boolean {
  const words = path.toLowerCase().split(/[_/\\]/);
  return ["debug", "release", "x64", "win32", "arm64", platform.toLowerCase()].some((it) =>
    words.includes(it),
  );
}

export function missingVariant(
  name: string,
  existing: readonly string[],
  target: BuildTarget,
): WsError {
  const message = `${name} has no variant ${variantName(target)}; it has ${existing.join(", ")}`;
  return new WsError("native.missing", message, {
    hint: "build for one of those with --platform and --configuration, map the configuration that holds this one, or name the libraries under `usage`",
  });
}

/** The top folders that each hold the install tree of one variant, as a published module has. */
export function variantFolders(dir: string, { files, target }: GraphContext): string[] {
  const folders = files.foldersIn(dir).filter((name) => name.includes("_"));
  const isTree = (name: string): boolean =>
    ["include", "lib", "lib64", "share", "bin"].some((it) => files.isFolder(join(dir, name, it)));
  return folders.filter((name) => namesVariant(name, target) && isTree(name));
}

/** The folder that a vendor put around everything, such as `zlib-1.3/` or `usr/`, or else `dir`. */
export function topFolder(dir: string, { files, target }: GraphContext): string {
  let inner = dir;
  for (let depth = 0; depth < 3; depth++) {
    const names = files.foldersIn(inner);
    if (names.some((it) => /^(include|lib|lib64)$/.test(it))) return inner;
    const [only] = names;
    if (!only || names.length > 1 || namesVariant(only, target)) break;
    if (files.matching(inner, "*").some((it) => /\.(h|hpp|a|lib|so|dylib)$/.test(it))) break;
    inner = join(inner, only);
  }
  return dir;
}

/**
 * The folder above `include/` and `lib/`: the variant's own, or `dir` if the module has none for
 * any variant. Undefined if it has them only for others.
 */
export function variantPrefix(
  dir: string,
  flavor: string | undefined,
  context: GraphContext,
): string | undefined {
  const existing = variantFolders(dir, context);
  if (existing.length === 0) return dir;
  const { platform } = context.target;
  const wanted = acceptedConfigurations(context.target).flatMap((configuration) => [
    variantName({ platform, configuration, flavor }),
    variantName({ platform, configuration }),
  ]);
  const [found] = wanted.flatMap((name) =>
    existing.filter((it) => it.toLowerCase() === name.toLowerCase()),
  );
  return found && join(dir, found);
}
