/**
 * Entry names: first bytes to text, and only then text to a path, because in Shift-JIS and its
 * kin the byte of a backslash can be the second half of a character.
 */

import { isUtf8 } from "node:buffer";
import { crc32 } from "node:zlib";
import { WsError } from "../../../platform/error.ts";
import { decoderFor } from "../../../platform/text/encoding.ts";
import type { ArchiveFile } from "../archive.ts";
import { type CentralHeader, extraField } from "./records.ts";

const UTF8_FLAG = 0x800;
const UNICODE_PATH_FIELD = 0x7075;
const BACKSLASH = 0x5c;

/** The name in UTF-8, if the entry says that it has one. */
function declaredName({ flags, name, extra }: CentralHeader): string | undefined {
  if (flags & UTF8_FLAG) return name.toString("utf8");
  const field = extraField(extra, UNICODE_PATH_FIELD);
  if (!field || field.length <= 5) return undefined;
  const [version, crc, text] = [field[0], field.readUInt32LE(1), field.subarray(5)];
  return version === 1 && crc === crc32(name) && isUtf8(text) ? text.toString() : undefined;
}

/** Gives a function that names any of these entries. */
export async function nameDecoder(
  zip: ArchiveFile,
  headers: readonly CentralHeader[],
  encoding: string | undefined,
): Promise<(header: CentralHeader) => string> {
  const needsCodePage = encoding === undefined && headers.some(({ name }) => !isUtf8(name));
  const fromCp437 = needsCodePage ? await decoderFor("cp437") : undefined;
  const guess = (raw: Buffer): string => {
    if (!fromCp437 || isUtf8(raw)) return raw.toString("utf8");
    const name = fromCp437(raw);
    if (!raw.some((byte, at) => byte === BACKSLASH && (raw[at - 1] ?? 0) > 0x7f)) return name;
    throw new WsError("zip.encoding", `${zip.label}: the entry "${name}" is in some code page`, {
      hint: "say which with the dependency's option, such as encoding: shift_jis or encoding: cp437",
    });
  };
  const decode = encoding === undefined ? guess : await decoderFor(encoding);
  if (!decode) throw new WsError("manifest.encoding", `"${encoding}" is not a known encoding`);
  // Some tools count the NUL that ends a C string as part of the name.
  return (header) => (declaredName(header) ?? decode(header.name)).replace(/(?<!\0)\0+$/, "");
}
