/**
 * Loads the command chunk by chunk, so that a run pays only for the code that it needs.
 *
 * main.cjs is a list of functions, one a chunk, that return their exports. The cache beside it holds
 * a table of 32-bit offsets, and then each chunk's source and what V8 compiled from it. Another
 * version of Node ignores the latter. scripts/chunks.js writes both.
 */
import { openSync, readSync } from "node:fs";
import { ifPresent } from "../platform/files.ts";
import { bundlePath } from "../platform/installation.ts";

type Chunk = (load: (index: number) => object, require: NodeJS.Require, dirname: string) => object;

function compiledChunks(descriptor: number): (index: number) => Chunk {
  const { Script } = process.getBuiltinModule("node:vm");
  const read = (start: number, end: number): Buffer => {
    const bytes = Buffer.allocUnsafe(end - start);
    return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, start));
  };
  const table = read(0, read(0, 4).readUInt32LE());
  return (index) => {
    const [start = 0, middle = 0, end = 0] = [0, 4, 8].map((at) =>
      table.readUInt32LE(8 * index + at),
    );
    const cachedData = read(middle, end);
    const options = { filename: `main.cjs#${index}`, cachedData };
    return new Script(read(start, middle).toString(), options).runInThisContext() as Chunk;
  };
}

export function loadMain(): typeof import("./main.ts") {
  const file = bundlePath("main.cjs");
  const require = process.getBuiltinModule("node:module").createRequire(file);
  // V8 would accept a cache that was made on another system, and then crash.
  const cache = bundlePath(`main-${process.platform}-${process.arch}.cache`);
  const descriptor = ifPresent(() => openSync(cache, "r"));
  const chunkAt =
    descriptor === undefined
      ? (index: number) => (require(file) as Chunk[])[index] as Chunk
      : compiledChunks(descriptor);
  const loaded: object[] = [];
  const load = (index: number): object => {
    loaded[index] ??= chunkAt(index)(load, require, bundlePath(""));
    return loaded[index];
  };
  return load(0) as typeof import("./main.ts");
}
