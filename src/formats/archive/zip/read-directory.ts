/** Reads a zip's central directory, and refuses what cannot be unpacked whole. */
import { closeSync, openSync } from "node:fs";
import { limitExceeded } from "../../../model/limits.ts";
import { WsError } from "../../../platform/error.ts";
import { type ArchiveFile, damagedArchive, type ListOptions } from "../archive.ts";
import { entryPath } from "../entry-path.ts";
import { DEFLATED, DEFLATED_64, LZMA, STORED, STREAM_METHODS, type ZipEntry } from "./entry.ts";
import { nameDecoder } from "./entry-names.ts";
import { type Directory, findDirectory } from "./find-directory.ts";
import { BlockReader, type CentralHeader, readCentralHeader } from "./records.ts";

const ENCRYPTED_FLAG = 1;
const DOS_FOLDER = 0x10;
const [FILE_TYPE, UNIX_FOLDER, UNIX_LINK] = [0o170000, 0o040000, 0o120000];
const MAX_16 = 0xffff;
const UNIX_HOSTS = [3, 19];
const PPMD = 98;

function readHeaders(
  file: BlockReader,
  { start, size, count, disk }: Directory,
  mostEntries: number,
  zip: ArchiveFile,
): CentralHeader[] {
  const headers: CentralHeader[] = [];
  for (let it = readCentralHeader(file, start); it; it = readCentralHeader(file, it.end)) {
    if (headers.push(it) > mostEntries) {
      throw limitExceeded("entryCount", `${zip.label} has more than ${mostEntries} entries`);
    }
    if (it.disk < disk && disk !== MAX_16)
      throw damagedArchive(zip, "it is one part of a split zip");
  }
  // Old tools write more than 65,535 entries without zip64, and let the count wrap around.
  const hasCount = headers.length >= count && (headers.length - count) % (MAX_16 + 1) === 0;
  const hasSize = headers.at(-1)?.end === start + size;
  if (!hasCount && !hasSize) throw damagedArchive(zip, "its directory is incomplete");
  return headers;
}

function kindOf(header: CentralHeader, name: string, mode: number): ZipEntry["kind"] {
  if (/[/\\]$/.test(name)) return "folder";
  if (header.size > 0) return (mode & FILE_TYPE) === UNIX_LINK ? "link" : "file";
  return header.attributes & DOS_FOLDER || (mode & FILE_TYPE) === UNIX_FOLDER ? "folder" : "file";
}

function refuseUnreadable(zip: ArchiveFile, { method, flags }: CentralHeader, name: string): void {
  if (flags & ENCRYPTED_FLAG) {
    throw new WsError("zip.encrypted", `${zip.label}: the entry "${name}" is encrypted`, {
      hint: "publish it without a password, and let the repository control access",
    });
  }
  if (![STORED, DEFLATED, DEFLATED_64, LZMA].includes(method) && !STREAM_METHODS[method]) {
    const how = method === PPMD ? "PPMd" : `method ${method}`;
    throw new WsError("zip.method", `${zip.label}: the entry "${name}" is compressed with ${how}`, {
      hint: "pack it again with Deflate, Deflate64, BZip2, LZMA, XZ or Zstandard",
    });
  }
}

export async function readZipDirectory(
  zip: ArchiveFile,
  { encoding, mostEntries }: ListOptions,
): Promise<ZipEntry[]> {
  const descriptor = openSync(zip.file, "r");
  try {
    const file = new BlockReader(descriptor);
    const directory = findDirectory(file, zip);
    const headers = readHeaders(file, directory, mostEntries, zip);
    const nameOf = await nameDecoder(zip, headers, encoding);
    const entries: ZipEntry[] = [];
    for (const header of headers) {
      const { method, crc, size, packedSize } = header;
      const name = nameOf(header);
      const mode = UNIX_HOSTS.includes(header.host) ? header.attributes >>> 16 : 0;
      const kind = kindOf(header, name, mode);
      const path = entryPath(zip, name);
      if (path === "" && (kind === "folder" || size === 0)) continue;
      if (path === "") throw damagedArchive(zip, `a file has the name "${name}"`);
      // A folder has no data, so it does not matter how that would be stored.
      if (kind !== "folder") refuseUnreadable(zip, header, name);
      const offset = header.offset + directory.shift;
      if (kind !== "folder" && (offset < 0 || offset >= file.size)) {
        throw damagedArchive(zip, `the entry "${path}" is not where the directory says`);
      }
      const executable = (mode & 0o111) !== 0;
      entries.push({ path, kind, executable, method, crc, size, packedSize, offset });
    }
    return entries;
  } finally {
    closeSync(descriptor);
  }
}
