/**
 * The file that holds each chunk's source and what V8 compiled from it.
 *
 * V8 checks little more than its own version, and crashes on code that is damaged or that another
 * Node made. So the file says who made it, and every chunk has a CRC. It begins with the length of
 * its index, as 32 bits, and the index, as JSON. The chunks follow.
 */
import { fstatSync, openSync, readSync, statSync } from "node:fs";
import { BUILD } from "../platform/build.ts";

export interface CompiledChunk {
  readonly source: Buffer;
  readonly code: Buffer;
}

interface CodeCacheIndex {
  readonly maker: string;
  /** `start` counts from the end of the index. */
  readonly chunks: readonly [start: number, sourceSize: number, codeSize: number, crc: number][];
}

export const CODE_CACHE_FILE = `main-${process.platform}-${process.arch}.cache`;

/** The executable's size tells two builds of one version apart, such as a distribution's own. */
function maker(): string {
  return JSON.stringify([BUILD.id, process.versions, statSync(process.execPath).size]);
}

function crcOf({ source, code }: CompiledChunk): number {
  const { crc32 } = process.getBuiltinModule("node:zlib");
  return crc32(code, crc32(source, source.length));
}

export function packCodeCache(compiled: readonly CompiledChunk[]): Buffer {
  let end = 0;
  const chunks = compiled.map((chunk): CodeCacheIndex["chunks"][number] => {
    const start = end;
    end += chunk.source.length + chunk.code.length;
    return [start, chunk.source.length, chunk.code.length, crcOf(chunk)];
  });
  const index = Buffer.from(JSON.stringify({ maker: maker(), chunks } satisfies CodeCacheIndex));
  const length = Buffer.alloc(4);
  length.writeUInt32LE(index.length);
  return Buffer.concat([length, index, ...compiled.flatMap(({ source, code }) => [source, code])]);
}

/** The cache only saves time, so no fault of it is worth reporting. */
function unlessItFails<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch {
    return undefined;
  }
}

/** A reader of the chunks that are sound, or nothing if this Node cannot use the file. */
export function openCodeCache(
  file: string,
): ((chunk: number) => CompiledChunk | undefined) | undefined {
  return unlessItFails(() => {
    const descriptor = openSync(file, "r");
    const { size } = fstatSync(descriptor);
    const read = (start: number, length: number): Buffer => {
      const bytes = Buffer.allocUnsafe(Math.min(length, size));
      return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, start));
    };
    const indexSize = read(0, 4).readUInt32LE();
    const index = JSON.parse(read(4, indexSize).toString()) as CodeCacheIndex;
    if (index.maker !== maker()) return undefined;
    return (number: number) =>
      unlessItFails(() => {
        const [offset = 0, sourceSize = 0, codeSize = 0, crc] = index.chunks[number] ?? [];
        const start = 4 + indexSize + offset;
        const chunk = { source: read(start, sourceSize), code: read(start + sourceSize, codeSize) };
        return crcOf(chunk) === crc ? chunk : undefined;
      });
  });
}
