/** Reads a zip's central directory with yauzl, and refuses what cannot be unpacked whole. */
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { type Entry, fromRandomAccessReader, RandomAccessReader, type ZipFile } from "yauzl";
import { limitExceeded } from "../../model/limits.ts";
import { messageOf, WsError } from "../../platform/error.ts";
import {
  DEFLATED,
  DEFLATED_64,
  damagedZip,
  STORED,
  type ZipEntry,
  type ZipSource,
} from "./entry.ts";
import { entryPath, nameDecoder } from "./entry-names.ts";

const CENTRAL_HEADER = 0x02014b50;
const UNIX_HOSTS = [3, 19];
const METHOD_NAMES: Readonly<Record<number, string>> = {
  12: "bzip2",
  14: "LZMA",
  93: "Zstandard",
  95: "XZ",
  98: "PPMd",
};

/** Serves yauzl's two small reads per entry from one block, and at once. */
class BlockReader extends RandomAccessReader {
  readonly #descriptor: number;
  #block = Buffer.alloc(0);
  #start = 0;

  constructor(descriptor: number) {
    super();
    this.#descriptor = descriptor;
  }

  slice(position: number, length: number): Buffer {
    if (position < this.#start || position + length > this.#start + this.#block.length) {
      const block = Buffer.allocUnsafe(Math.max(length, 1 << 16));
      this.#block = block.subarray(0, readSync(this.#descriptor, block, 0, block.length, position));
      this.#start = position;
    }
    return this.#block.subarray(position - this.#start, position - this.#start + length);
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null, bytesRead?: number) => void,
  ): void {
    done(null, this.slice(position, length).copy(buffer, offset));
  }
}

/** Every callback below runs before its call returns, because the reader's do. */
function* rawEntries(descriptor: number, mostEntries: number, zip: ZipSource): Generator<Entry> {
  const reader = new BlockReader(descriptor);
  const got: { file?: ZipFile; entry?: Entry } = {};
  const options = { lazyEntries: true, autoClose: false, decodeStrings: false };
  const { size } = fstatSync(descriptor);
  if (size === 0) throw damagedZip(zip, "the file is empty");
  fromRandomAccessReader(reader, size, options, (error, opened) => {
    if (error) throw error;
    got.file = opened.on("entry", (entry: Entry) => Object.assign(got, { entry }));
  });
  const file = got.file as ZipFile;
  for (let read = 0; ; read++) {
    if (read === file.entryCount) {
      // Old tools write more than 65,535 entries without zip64, and let the count wrap around.
      const next = reader.slice(Number(file.readEntryCursor), 4);
      if (next.length < 4 || next.readUInt32LE() !== CENTRAL_HEADER) return;
      file.entryCount++;
    }
    if (file.entryCount > mostEntries) {
      throw limitExceeded("entryCount", `${zip.label} has more than ${mostEntries} entries`);
    }
    file.readEntry();
    yield got.entry as Entry;
  }
}

function refuseUnreadable(zip: ZipSource, entry: Entry, name: string): void {
  const method = entry.compressionMethod;
  if (entry.isEncrypted()) {
    throw new WsError("zip.encrypted", `${zip.label}: the entry "${name}" is encrypted`, {
      hint: "publish it without a password, and let the repository control access",
    });
  }
  if (method !== STORED && method !== DEFLATED && method !== DEFLATED_64) {
    const how = METHOD_NAMES[method] ?? `method ${method}`;
    throw new WsError("zip.method", `${zip.label}: the entry "${name}" is compressed with ${how}`, {
      hint: "ws reads stored, Deflate and Deflate64 entries; pack it again with one of those",
    });
  }
}

export async function readZipDirectory(
  zip: ZipSource,
  encoding: string | undefined,
  mostEntries: number,
): Promise<ZipEntry[]> {
  const nameOf = await nameDecoder(zip, encoding);
  const descriptor = openSync(zip.file, "r");
  try {
    const entries: ZipEntry[] = [];
    for (const entry of rawEntries(descriptor, mostEntries, zip)) {
      const name = nameOf(entry);
      refuseUnreadable(zip, entry, name);
      const fromUnix = UNIX_HOSTS.includes(entry.versionMadeBy >> 8);
      const mode = fromUnix ? entry.externalFileAttributes >>> 16 : 0;
      const markedFolder = (entry.externalFileAttributes & 0x10) > 0 && !entry.uncompressedSize;
      const isFolder = /[/\\]$/.test(name) || markedFolder;
      const path = entryPath(zip, name);
      if (path === "" && !isFolder) throw damagedZip(zip, `a file has the name "${name}"`);
      if (path === "") continue;
      entries.push({
        path,
        kind: isFolder ? "folder" : (mode & 0o170000) === 0o120000 ? "link" : "file",
        executable: (mode & 0o111) !== 0,
        method: entry.compressionMethod,
        crc: entry.crc32,
        size: entry.uncompressedSize,
        packedSize: entry.compressedSize,
        offset: entry.relativeOffsetOfLocalHeader,
      });
    }
    return entries;
  } catch (error) {
    throw error instanceof WsError ? error : damagedZip(zip, messageOf(error));
  } finally {
    closeSync(descriptor);
  }
}
