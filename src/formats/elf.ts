/** What an ELF program or shared library tells the loader: its soname, needs and search path. */
import { closeSync, fstatSync, openSync, readSync } from "node:fs";

export interface DynamicSection {
  readonly soname?: string;
  /** The sonames of the libraries that are loaded with it. */
  readonly needed: readonly string[];
  /** The older search path, which also serves the libraries of its libraries. */
  readonly rpath?: string;
  /** The newer one. If it is there, the loader ignores every RPATH for what this file needs. */
  readonly runpath?: string;
}

const SEGMENTS = { load: 1, dynamic: 2 };
const TAGS = { end: 0, needed: 1, strings: 5, soname: 14, rpath: 15, runpath: 29 };
const LONGEST_TEXT = 65_536;

class ElfFile {
  readonly #size: number;
  readonly #header: Buffer;

  constructor(private readonly descriptor: number) {
    this.#size = fstatSync(descriptor).size;
    this.#header = this.bytes(0, 64);
  }

  get isElf(): boolean {
    return this.#header.length === 64 && this.#header.toString("latin1", 0, 4) === "\x7fELF";
  }

  /** The length of an address, in bytes. */
  get width(): 4 | 8 {
    return this.#header[4] === 2 ? 8 : 4;
  }

  /** Fewer where the file ends. */
  bytes(offset: number, length: number): Buffer {
    const bytes = Buffer.alloc(Math.max(0, Math.min(length, this.#size - offset)));
    if (bytes.length > 0) readSync(this.descriptor, bytes, 0, bytes.length, offset);
    return bytes;
  }

  number(bytes: Buffer, offset: number, width: 2 | 4 | 8 = this.width): number {
    const isBigEndian = this.#header[5] === 2;
    if (width < 8)
      return isBigEndian ? bytes.readUIntBE(offset, width) : bytes.readUIntLE(offset, width);
    return Number(isBigEndian ? bytes.readBigUInt64BE(offset) : bytes.readBigUInt64LE(offset));
  }

  /** The whole rows of a table. */
  rows(offset: number, length: number, rowLength: number): Buffer[] {
    const table = this.bytes(offset, length);
    return Array.from({ length: Math.floor(table.length / rowLength) }, (_, index) =>
      table.subarray(index * rowLength, (index + 1) * rowLength),
    );
  }

  segments(): { type: number; offset: number; address: number; size: number }[] {
    const { width } = this;
    const rowLength = width === 8 ? 56 : 32;
    const start = this.number(this.#header, 24 + width);
    const count = this.number(this.#header, 32 + 3 * width, 2);
    return this.rows(start, count * rowLength, rowLength).map((row) => ({
      type: this.number(row, 0, 4),
      offset: this.number(row, width),
      address: this.number(row, 2 * width),
      size: this.number(row, 4 * width),
    }));
  }

  text(offset: number): string {
    const start = this.bytes(offset, 256);
    const bytes = start.includes(0) ? start : this.bytes(offset, LONGEST_TEXT);
    return bytes.toString("utf8", 0, Math.max(0, bytes.indexOf(0)));
  }
}

function dynamicSectionOf(elf: ElfFile): DynamicSection | undefined {
  const segments = elf.isElf ? elf.segments() : [];
  const dynamic = segments.find(({ type }) => type === SEGMENTS.dynamic);
  if (!dynamic) return undefined;
  const rows = elf
    .rows(dynamic.offset, Math.min(dynamic.size, LONGEST_TEXT), 2 * elf.width)
    .map((row) => ({ tag: elf.number(row, 0), value: elf.number(row, elf.width) }));
  const entries = rows.slice(0, rows.findIndex(({ tag }) => tag === TAGS.end) + 1);
  const strings = entries.find(({ tag }) => tag === TAGS.strings)?.value ?? -1;
  const home = segments.find(
    ({ type, address, size }) =>
      type === SEGMENTS.load && address <= strings && strings < address + size,
  );
  if (!home) return undefined;
  const texts = (wanted: number): string[] =>
    entries
      .filter(({ tag }) => tag === wanted)
      .map(({ value }) => elf.text(strings - home.address + home.offset + value));
  return {
    soname: texts(TAGS.soname)[0],
    needed: texts(TAGS.needed),
    rpath: texts(TAGS.rpath)[0],
    runpath: texts(TAGS.runpath)[0],
  };
}

/** Undefined for a file of another format, a linker script, or a statically linked program. */
export function readDynamicSection(file: string): DynamicSection | undefined {
  const descriptor = openSync(file, "r");
  try {
    return dynamicSectionOf(new ElfFile(descriptor));
  } finally {
    closeSync(descriptor);
  }
}
