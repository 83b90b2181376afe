/** Turns the members of a tar into entries, and refuses those that a tree cannot hold. */
import { isUtf8 } from "node:buffer";
import { crc32 } from "node:zlib";
import { WsError } from "../../../platform/error.ts";
import { decoderFor } from "../../../platform/text/encoding.ts";
import { type ArchiveFile, damagedArchive, unsafeEntry } from "../archive.ts";
import { entryPath } from "../entry-path.ts";
import type { TarEntry } from "./entry.ts";
import type { TarMember } from "./parser.ts";

const [HARD_LINK, SYMBOLIC_LINK, VOLUME_LABEL] = ["1", "2", "V"];
/** The second of each is a contiguous file, and a folder of an incremental archive. */
const [FILE_TYPES, FOLDER_TYPES] = ["07", "5D"];
const SPECIAL_FILES: Readonly<Record<string, string>> = {
  3: "a device",
  4: "a device",
  6: "a named pipe",
  M: "continued from another volume",
};

type NameDecoder = (raw: Buffer, isInPax: boolean) => string;

export async function tarNameDecoder(
  tar: ArchiveFile,
  encoding: string | undefined,
): Promise<NameDecoder> {
  const decode = encoding === undefined ? undefined : await decoderFor(encoding);
  if (encoding !== undefined && !decode) {
    throw new WsError("manifest.encoding", `"${encoding}" is not a known encoding`);
  }
  return (raw, isInPax) => {
    if ((isInPax || !decode) && isUtf8(raw)) return raw.toString();
    if (decode) return decode(raw);
    throw new WsError("zip.encoding", `${tar.label}: the name "${raw}" is not UTF-8`, {
      hint: "say what it is with the dependency's option, such as encoding: latin1",
    });
  };
}

function cannotUnpack(tar: ArchiveFile, name: string, what: string, hint: string): WsError {
  return new WsError("zip.unsupported", `${tar.label}: the entry "${name}" is ${what}`, { hint });
}

/**
 * The entry for a member, or undefined if it adds nothing to the tree. A file's CRC is still to be
 * filled in. A hard link becomes a copy of the entry that it names, which must be in `earlier`.
 */
export function entryOf(
  tar: ArchiveFile,
  member: TarMember,
  decode: NameDecoder,
  earlier: ReadonlyMap<string, TarEntry>,
): TarEntry | undefined {
  const { type, size, mode, modified, offset } = member;
  if (type === VOLUME_LABEL) return undefined;
  const name = decode(member.name, member.inPax.name);
  if (member.isSparse) {
    throw cannotUnpack(tar, name, "a sparse file", "pack it again without tar's --sparse");
  }
  const path = entryPath(tar, name);
  const empty = { path, executable: false, size: 0, crc: 0, offset };
  const isFile = FILE_TYPES.includes(type);
  if (FOLDER_TYPES.includes(type) || (isFile && size === 0 && name.endsWith("/"))) {
    return path === "" ? undefined : { ...empty, kind: "folder" };
  }
  if (path === "") throw damagedArchive(tar, `a file has the name "${name}"`);
  if (isFile) return { ...empty, kind: "file", size, executable: (mode & 0o111) !== 0, modified };
  if (type !== SYMBOLIC_LINK && type !== HARD_LINK) {
    const what = SPECIAL_FILES[type] ?? `of the unknown type ${JSON.stringify(type)}`;
    throw cannotUnpack(tar, name, what, "ws unpacks files, folders and links; pack only those");
  }
  const target = decode(member.linkName, member.inPax.linkName);
  if (type === SYMBOLIC_LINK) {
    return { ...empty, kind: "link", size: Buffer.byteLength(target), crc: crc32(target), target };
  }
  const original = earlier.get(hardLinkPath(tar, target) ?? "");
  if (original && original.kind !== "folder") return { ...original, path };
  throw unsafeEntry(tar, name, `is a hard link to "${target}", which is no file before it`);
}

function hardLinkPath(tar: ArchiveFile, target: string): string | undefined {
  try {
    return entryPath(tar, target);
  } catch {
    return undefined;
  }
}
