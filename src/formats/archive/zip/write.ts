/**
 * Writes a zip whose bytes depend only on its entries. Batches are compressed on all workers at
 * once and written in order; only a few are in memory at a time, however large the files.
 */
import { closeSync, openSync } from "node:fs";
import { crc32 } from "node:zlib";
import { sortBy } from "../../../platform/collections.ts";
import { asWsError } from "../../../platform/error.ts";
import { writeFully } from "../../../platform/fs/files.ts";
import type { WorkerPool } from "../../../platform/process/worker-pool.ts";
import { type Compressed, compressJob, type FileSlice } from "./compress.ts";
import { centralHeader, endRecords, type Header, localHeader } from "./headers.ts";

/** Where large files are cut. This is part of the format of reproducible zips. */
const SLICE_SIZE = 2 << 20;
const WEIGHT_PER_FILE = 2000;
/** Compressing takes about this many times as long as the inflating that weights are counted in. */
const COST = 10;
const MODES = { file: 0o100644, executable: 0o100755, link: 0o120777, folder: 0o040755 };

export interface ZipItem {
  readonly path: string;
  readonly kind: keyof typeof MODES;
  /** A file's path, or the content itself. For a link, its target. */
  readonly source: string | Uint8Array;
  readonly size: number;
}

export function textItem(path: string, text: string, kind: ZipItem["kind"] = "file"): ZipItem {
  const source = new TextEncoder().encode(text);
  return { path, kind, source, size: source.length };
}

interface CompressionBatch {
  readonly pieces: FileSlice[];
  readonly headers: Header[];
  weight: number;
}

function* batchesOf(items: readonly ZipItem[], headers: Header[]): Generator<CompressionBatch> {
  let batch: CompressionBatch = { pieces: [], headers: [], weight: 0 };
  for (const { path, kind, source, size } of sortBy(items, (item) => item.path)) {
    const name = Buffer.from(kind === "folder" ? `${path}/` : path);
    const header = { name, mode: MODES[kind], size, method: 0, crc: 0, packedSize: 0, offset: 0 };
    headers.push(header);
    for (let start = 0; start === 0 || start < size; start += SLICE_SIZE) {
      const length = Math.min(SLICE_SIZE, size - start);
      batch.pieces.push({ source, start, length, isLast: start + length === size });
      batch.headers.push(header);
      batch.weight += length + WEIGHT_PER_FILE;
      if (batch.weight < SLICE_SIZE) continue;
      yield batch;
      batch = { pieces: [], headers: [], weight: 0 };
    }
  }
  yield batch;
}

class Output {
  size = 0;

  constructor(readonly descriptor: number) {}

  append(bytes: Uint8Array): void {
    writeFully(this.descriptor, bytes, this.size);
    this.size += bytes.length;
  }

  add(header: Header, { start, isLast }: FileSlice, { bytes, method, check }: Compressed): void {
    header.method = method;
    header.packedSize += bytes.length;
    header.crc = typeof check === "number" ? check : crc32(check, header.crc);
    if (start === 0) header.offset = this.size;
    this.append(start === 0 ? Buffer.concat([localHeader(header), bytes]) : bytes);
    if (start > 0 && isLast) writeFully(this.descriptor, localHeader(header), header.offset);
  }
}

export async function writeZip(
  file: string,
  items: readonly ZipItem[],
  pool: WorkerPool,
  advance: (bytes: number) => void,
): Promise<void> {
  const output = new Output(openSync(file, "wx"));
  const headers: Header[] = [];
  const ahead: Promise<void>[] = [];
  try {
    for (const { pieces, headers: owners, weight } of batchesOf(items, headers)) {
      const written = Promise.all([
        pool.run(compressJob, pieces, weight * COST),
        ahead.at(-1),
      ]).then(([results]) => {
        for (const [at, result] of results.entries())
          output.add(owners[at] as Header, pieces[at] as FileSlice, result);
        advance(weight);
      });
      // A failure is passed down the chain, and is met where the chain is awaited.
      written.catch(() => {});
      ahead.push(written);
      if (ahead.length > pool.size * 2) await ahead.shift();
    }
    await ahead.at(-1);
    const start = output.size;
    output.append(Buffer.concat(headers.map(centralHeader)));
    output.append(endRecords(headers.length, start, output.size - start));
  } catch (error) {
    await Promise.allSettled(ahead);
    throw asWsError(error, (error as NodeJS.ErrnoException).path ?? file);
  } finally {
    closeSync(output.descriptor);
  }
}
