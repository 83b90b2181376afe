/**
 * Undoes a response's Content-Encoding. ws asks for none, but an object store sends a file that was
 * stored with one as it is.
 */
import { pipeline, type Transform } from "node:stream";
import * as zlib from "node:zlib";
import { errorCode, messageOf, WsError } from "../error.ts";
import type { HttpResponse } from "./client.ts";

type Chunks = AsyncIterable<Buffer>;

/** No encoder makes a file this much more than twice as large. */
const MOST_OVERHEAD = 1 << 20;
/** Enough to hold gzip's header, with a file name, and the first bytes of its data. */
const OPENING_SIZE = 2048;

const isGzip = (bytes: Buffer): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

/**
 * Apache calls a .tar.gz "encoded", too. Only a second layer of gzip is the transport's. Where an
 * archive's name does not tell, gzip around a tar is the file's own.
 */
function isOwnGzip(opening: Buffer, path: string, isArchive: boolean): boolean {
  const isNamed = /\.(t?gz|svgz)$/i.test(path);
  if (!isNamed && (!isArchive || /\.tar$/i.test(path))) return false;
  const start = opening.subarray(0, OPENING_SIZE);
  const inner = zlib.gunzipSync(start, { finishFlush: zlib.constants.Z_SYNC_FLUSH });
  return isNamed ? !isGzip(inner) : inner.toString("latin1", 257, 262) === "ustar";
}

/** Undefined where the bytes are the file already, whatever the header says. */
function decoderFor(
  coding: string,
  opening: Buffer,
  url: string,
  isArchive: boolean,
): Transform | undefined {
  const path = url.replace(/[?#].*/, "");
  if (opening.length === 0) return undefined;
  if (coding === "br") return zlib.createBrotliDecompress();
  if (coding === "deflate") {
    // The standard asks for zlib's header, which some servers leave out.
    const header = opening.length > 1 ? opening.readUInt16BE() : 0;
    const hasHeader = (header & 0x0f00) === 0x0800 && header % 31 === 0;
    return hasHeader ? zlib.createInflate() : zlib.createInflateRaw();
  }
  if (coding === "gzip") {
    const isFile = !isGzip(opening) || isOwnGzip(opening, path, isArchive);
    return isFile ? undefined : zlib.createGunzip();
  }
  if (/\.(t?zst|Z)$/.test(path)) return undefined;
  throw new WsError("http.encoding", `${url} came encoded with ${coding}`, {
    hint: "ws decodes gzip, deflate and br; have the file stored without that Content-Encoding",
  });
}

async function* decode(encoded: Chunks, coding: string, url: string, isArchive: boolean): Chunks {
  const iterator = encoded[Symbol.asyncIterator]();
  let opening = Buffer.alloc(0);
  while (opening.length < OPENING_SIZE) {
    const next = await iterator.next();
    if (next.done) break;
    opening = Buffer.concat([opening, next.value]);
  }
  async function* whole(): Chunks {
    yield opening;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  try {
    const decoder = decoderFor(coding, opening, url, isArchive);
    // A fault reaches the reader through the decoder, so the callback has nothing to do.
    yield* decoder ? pipeline(whole(), decoder, () => {}) : whole();
  } catch (error) {
    if (!/^(Z_|ERR__ERROR)/.test(errorCode(error) ?? "")) throw error;
    throw new Error(`its ${coding} encoding is damaged (${messageOf(error)})`);
  }
}

/** Like `response.read`, with the encodings undone. `url` is the file's own, before redirects. */
export async function readDecoded(
  response: HttpResponse,
  url: string,
  consume: (chunk: Buffer) => void,
  isArchive = false,
): Promise<void> {
  let [received, decoded] = [0, 0];
  // Limits count decoded bytes, so a body that never ends and decodes to nothing needs its own.
  async function* counted(): Chunks {
    for await (const chunk of response.body) {
      received += chunk.length;
      if (received > 2 * decoded + MOST_OVERHEAD) throw new Error("its encoding yields no data");
      yield chunk;
    }
  }
  const chunks = response.codings.reduceRight(
    (from, it) => decode(from, it, url, isArchive),
    counted(),
  );
  try {
    for await (const chunk of chunks) {
      decoded += chunk.length;
      consume(chunk);
    }
  } finally {
    response.body.destroy();
  }
}
