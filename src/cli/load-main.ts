/**
 * Loads the command chunk by chunk, so that a run pays only for the code that it needs.
 *
 * main.cjs is a list of functions, one a chunk, that return their exports. It is read only for a
 * chunk that the code cache beside it cannot give. scripts/build.js writes both.
 */
import { bundlePath } from "../platform/bundle-path.ts";
import { CODE_CACHE_FILE, openCodeCache } from "./code-cache.ts";

type Chunk = (load: (index: number) => object, require: NodeJS.Require, dirname: string) => object;

export function loadMain(): typeof import("./main.ts") {
  const file = bundlePath("main.cjs");
  const require = process.getBuiltinModule("node:module").createRequire(file);
  const { Script } = process.getBuiltinModule("node:vm");
  const readCached = openCodeCache(bundlePath(CODE_CACHE_FILE));
  const chunkAt = (index: number): Chunk => {
    const cached = readCached?.(index);
    if (!cached) return (require(file) as Chunk[])[index] as Chunk;
    const options = { filename: `main.cjs#${index}`, cachedData: cached.code };
    return new Script(cached.source.toString(), options).runInThisContext() as Chunk;
  };
  const loaded: object[] = [];
  const load = (index: number): object => {
    loaded[index] ??= chunkAt(index)(load, require, bundlePath(""));
    return loaded[index];
  };
  return load(0) as typeof import("./main.ts");
}
