/** Splits the bytes of a tar, as they come, into members: their headers and their content. */
import { limitExceeded } from "../../../model/limits.ts";
import type { WsError } from "../../../platform/error.ts";
import { type ChunkConsumer, isZeros } from "../../compression/byte-range.ts";
import { type ArchiveFile, damagedArchive } from "../archive.ts";
import { BLOCK_SIZE, beforeNul, parseHeader, type TarHeader } from "./header.ts";
import { type PaxRecords, parsePax } from "./pax.ts";

/** pax's own and global headers, Solaris's, and GNU's long name and long link. */
const EXTENSION_TYPES = "xgXLK";
/** Links, devices, folders and pipes, whatever size their headers state. */
const TYPES_WITHOUT_CONTENT = "123456";
const LARGEST_EXTENSION = 1 << 22;
/** More than any name needs. A global header's values are used again for every entry. */
const LONGEST_VALUE = 1 << 14;
/** What the extended headers of an entry may take on average. */
const USUAL_EXTENSIONS = 2048;
/** Tools fill up their last record, which is seldom over 10 KB. */
const MOST_PADDING = 1 << 26;

/** A header, with the extended headers before it applied. */
export interface TarMember extends TarHeader {
  readonly isSparse: boolean;
  /** Whether a pax header gave the name or the link's name, which should then be UTF-8. */
  readonly inPax: { readonly name: boolean; readonly linkName: boolean };
  /** Of its content in the tar. */
  readonly offset: number;
}

/** Yields how many bytes it needs next, and who is to get them. */
type Steps<Result> = Generator<readonly [length: number, consume?: ChunkConsumer], Result, void>;

export class TarParser {
  readonly #steps = this.#archive();
  #step = this.#steps.next().value;
  #missing = BLOCK_SIZE;
  #position = 0;
  #hasEnded = false;

  /** `onMember` returns what takes the member's content. */
  constructor(
    private readonly tar: ArchiveFile,
    private readonly mostEntries: number,
    private readonly onMember: (member: TarMember) => ChunkConsumer,
  ) {}

  write(chunk: Uint8Array): void {
    for (let offset = 0; offset < chunk.length; ) {
      const piece = chunk.subarray(offset, offset + this.#missing);
      this.#step[1]?.(piece);
      offset += piece.length;
      this.#position += piece.length;
      this.#missing -= piece.length;
      while (this.#missing === 0) {
        this.#step = this.#steps.next().value;
        this.#missing = this.#step[0];
      }
    }
  }

  end(): void {
    if (this.#hasEnded) return;
    throw this.#damaged(
      this.#position < BLOCK_SIZE ? "it is not a tar archive" : "it is cut short",
    );
  }

  *#archive(): Steps<never> {
    let global: PaxRecords = {};
    let own: PaxRecords = {};
    let long: { name?: Buffer; linkName?: Buffer } = {};
    let [entries, extensionsSize] = [0, 0];
    for (let header = yield* this.#header(); header; header = yield* this.#header()) {
      if (EXTENSION_TYPES.includes(header.type)) {
        extensionsSize += BLOCK_SIZE + header.size;
        const body = yield* this.#extension(header, extensionsSize);
        if (header.type === "L") long.name = beforeNul(body);
        else if (header.type === "K") long.linkName = beforeNul(body);
        else if (header.type === "g") global = { ...global, ...this.#pax(body) };
        else own = { ...own, ...this.#pax(body) };
        continue;
      }
      if (++entries > this.mostEntries) throw this.#tooMany("entries");
      const member = this.#member({ ...header, ...long }, { ...global, ...own });
      [own, long] = [{}, {}];
      yield [member.size, this.onMember(member)];
      yield [paddingAfter(member.size)];
    }
    return yield* this.#trailer();
  }

  /** Undefined for the block of zeros that ends the archive. */
  *#header(): Steps<TarHeader | undefined> {
    const block = yield* collect(BLOCK_SIZE);
    if (isZeros(block)) return undefined;
    const header = parseHeader(block);
    if (header && Number.isSafeInteger(header.size)) return header;
    const start = this.#position - BLOCK_SIZE;
    throw this.#damaged(start ? `the header at byte ${start} is wrong` : "it is not a tar archive");
  }

  *#extension({ size }: TarHeader, sizeOfAll: number): Steps<Buffer> {
    if (size > LARGEST_EXTENSION) throw this.#damaged("an extended header is too large");
    if (sizeOfAll > LARGEST_EXTENSION + this.mostEntries * USUAL_EXTENSIONS) {
      throw this.#tooMany("entries' worth of extended headers");
    }
    const body = yield* collect(size);
    yield [paddingAfter(size)];
    return body;
  }

  /** What follows the end would be lost without a word, so it must be zeros. */
  *#trailer(): Steps<never> {
    this.#hasEnded = true;
    const zerosOr =
      (problem: string): ChunkConsumer =>
      (chunk) => {
        if (!isZeros(chunk)) throw this.#damaged(problem);
      };
    yield [BLOCK_SIZE, zerosOr("one of its headers is blank")];
    yield [MOST_PADDING, zerosOr("it has data after its end, as if joined to another file")];
    throw this.#damaged("it goes on long after its end");
  }

  #member(header: TarHeader, pax: PaxRecords): TarMember {
    const size = pax.size?.toString() ?? String(header.size);
    if (!/^\d{1,15}$/.test(size)) throw this.#damaged("an entry has an impossible size");
    return {
      ...header,
      // Copies, so that the rest of the pax header can be let go.
      name: pax.path ? Buffer.from(pax.path) : header.name,
      linkName: pax.linkpath ? Buffer.from(pax.linkpath) : header.linkName,
      inPax: { name: Boolean(pax.path), linkName: Boolean(pax.linkpath) },
      size: TYPES_WITHOUT_CONTENT.includes(header.type) ? 0 : Number(size),
      modified: Number(pax.mtime?.toString()) || header.modified,
      isSparse: header.type === "S" || Boolean(pax.sparse),
      offset: this.#position,
    };
  }

  #pax(body: Buffer): PaxRecords {
    const records = parsePax(body);
    if (!records) throw this.#damaged("a pax header is malformed");
    if (Object.values(records).some((value) => value.length > LONGEST_VALUE)) {
      throw this.#damaged("a name or number in a pax header is too long");
    }
    return records;
  }

  #tooMany(what: string): WsError {
    const message = `${this.tar.label} has more than ${this.mostEntries} ${what}`;
    return limitExceeded("entryCount", message);
  }

  #damaged(problem: string): WsError {
    return damagedArchive(this.tar, problem);
  }
}

function paddingAfter(size: number): number {
  return (BLOCK_SIZE - (size % BLOCK_SIZE)) % BLOCK_SIZE;
}

function* collect(length: number): Steps<Buffer> {
  const bytes = Buffer.allocUnsafe(length);
  let filled = 0;
  const append: ChunkConsumer = (chunk) => {
    bytes.set(chunk, filled);
    filled += chunk.length;
  };
  yield [length, append];
  return bytes;
}
