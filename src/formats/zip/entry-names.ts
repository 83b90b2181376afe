/**
 * Entry names: first bytes to text, and only then text to a path, because in Shift-JIS and its
 * kin the byte of a backslash can be the second half of a character.
 */

import { isUtf8 } from "node:buffer";
import { crc32 } from "node:zlib";
import { type Entry, getFileNameLowLevel } from "yauzl";
import { WsError } from "../../platform/error.ts";
import { isPlainPath } from "../../platform/paths.ts";
import { decoderFor } from "../../platform/text.ts";
import { damagedZip, unsafeEntry, type ZipSource } from "./entry.ts";

const UTF8_FLAG = 0x800;
const UNICODE_PATH_FIELD = 0x7075;
/** No system takes a longer path. */
const LONGEST_NAME = 4096;
const BACKSLASH = 0x5c;
const WINDOWS_RESERVED = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)|[<>:"|?*\p{Cc}]|[. ]$/iu;

/** The name in UTF-8, if the entry says that it has one. */
function declaredName(entry: Entry): string | undefined {
  if (entry.generalPurposeBitFlag & UTF8_FLAG) return entry.fileNameRaw.toString("utf8");
  const data = entry.extraFields.find((field) => field.id === UNICODE_PATH_FIELD)?.data;
  const current = data && data.length > 5 && data.readUInt32LE(1) === crc32(entry.fileNameRaw);
  return current ? data.toString("utf8", 5) : undefined;
}

export async function nameDecoder(
  zip: ZipSource,
  encoding: string | undefined,
): Promise<(entry: Entry) => string> {
  const guess = (raw: Buffer): string => {
    if (isUtf8(raw)) return raw.toString("utf8");
    const name = getFileNameLowLevel(0, raw, [], true);
    if (!raw.some((byte, at) => byte === BACKSLASH && (raw[at - 1] ?? 0) > 0x7f)) return name;
    throw new WsError("zip.encoding", `${zip.label}: the entry "${name}" is in some code page`, {
      hint: "say which with the dependency's option, such as encoding: shift_jis or encoding: cp437",
    });
  };
  const decode = encoding === undefined ? guess : await decoderFor(encoding);
  if (!decode) throw new WsError("manifest.encoding", `"${encoding}" is not a known encoding`);
  return (entry) => declaredName(entry) ?? decode(entry.fileNameRaw);
}

/** The path below the tree that a name stands for; empty for the tree itself. */
export function entryPath(zip: ZipSource, name: string): string {
  if (/^([/\\]|[a-z]:)/i.test(name)) throw unsafeEntry(zip, name, "is an absolute path");
  if (name.length > LONGEST_NAME)
    throw damagedZip(zip, `the name "${name.slice(0, 40)}..." is too long`);
  if (isPlainPath(name) && process.platform !== "win32") return name;
  if (name.includes("\0")) throw unsafeEntry(zip, name, "has a NUL character in its name");
  const segments = name.split(/[/\\]/).filter((segment) => segment !== "" && segment !== ".");
  if (segments.includes("..")) throw unsafeEntry(zip, name, "leads out of its folder");
  if (process.platform === "win32" && segments.some((part) => WINDOWS_RESERVED.test(part))) {
    throw unsafeEntry(zip, name, "has a name that Windows does not allow");
  }
  return segments.join("/");
}
