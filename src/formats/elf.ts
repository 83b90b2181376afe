/** ELF programs and shared libraries: what they tell the loader, and how to change that. */
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { lazy } from "../platform/collections.ts";

export interface DynamicSection {
  readonly soname?: string;
  /** The sonames of the libraries that are loaded with it. */
  readonly needed: readonly string[];
  /** The older search path, which also serves the libraries of its libraries. */
  readonly rpath?: string;
  /** The newer one. If it is there, the loader ignores every RPATH for what this file needs. */
  readonly runpath?: string;
}

/** Each is given the present text, and returns the new one. */
export interface LoaderChanges {
  runPath(path: string): string;
  /** For the soname, and for each needed library. */
  library(name: string): string;
}

/** Bytes that take the place of as many others in a file. */
export interface Patch {
  readonly offset: number;
  readonly bytes: Uint8Array;
}

/** A row of the dynamic section. */
interface DynamicEntry {
  readonly tag: number;
  readonly value: number;
  readonly row: Buffer;
}

interface DynamicTable {
  /** Where its rows start in the file, and where the texts that they point to do. */
  readonly offset: number;
  readonly textsOffset: number;
  /** The last is the end mark. */
  readonly entries: readonly DynamicEntry[];
}

const FILE_TYPES = { program: 2, shared: 3 };
const SECTIONS = { dynamicSymbols: 11 };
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

  get isLinked(): boolean {
    return this.isElf && Object.values(FILE_TYPES).includes(this.number(this.#header, 16, 2));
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

  /** A copy of a row of the dynamic section with another tag. */
  withTag(row: Buffer, tag: number): Buffer {
    const copy = Buffer.from(row).fill(0, 0, this.width);
    copy[this.#header[5] === 2 ? this.width - 1 : 0] = tag;
    return copy;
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

  sections(): { name: string; type: number; offset: number; size: number }[] {
    const { width } = this;
    const rowLength = width === 8 ? 64 : 40;
    const start = this.number(this.#header, 24 + 2 * width);
    const count = this.number(this.#header, 36 + 3 * width, 2);
    const sections = this.rows(start, count * rowLength, rowLength).map((row) => ({
      name: this.number(row, 0, 4),
      type: this.number(row, 4, 4),
      offset: this.number(row, 8 + 2 * width),
      size: this.number(row, 8 + 3 * width),
    }));
    const names = sections[this.number(this.#header, 38 + 3 * width, 2)];
    return sections.map((it) => ({ ...it, name: names ? this.text(names.offset + it.name) : "" }));
  }

  text(offset: number): string {
    const start = this.bytes(offset, 256);
    const bytes = start.includes(0) ? start : this.bytes(offset, LONGEST_TEXT);
    return bytes.toString("utf8", 0, Math.max(0, bytes.indexOf(0)));
  }
}

function dynamicTableOf(elf: ElfFile): DynamicTable | undefined {
  const segments = elf.isElf ? elf.segments() : [];
  const dynamic = segments.find(({ type }) => type === SEGMENTS.dynamic);
  if (!dynamic) return undefined;
  const rows = elf
    .rows(dynamic.offset, Math.min(dynamic.size, LONGEST_TEXT), 2 * elf.width)
    .map((row) => ({ tag: elf.number(row, 0), value: elf.number(row, elf.width), row }));
  const entries = rows.slice(0, rows.findIndex(({ tag }) => tag === TAGS.end) + 1);
  const strings = entries.find(({ tag }) => tag === TAGS.strings)?.value ?? -1;
  const home = segments.find(
    ({ type, address, size }) =>
      type === SEGMENTS.load && address <= strings && strings < address + size,
  );
  if (!home) return undefined;
  return { offset: dynamic.offset, textsOffset: strings - home.address + home.offset, entries };
}

function dynamicSectionOf(elf: ElfFile): DynamicSection | undefined {
  const table = dynamicTableOf(elf);
  if (!table) return undefined;
  const texts = (wanted: number): string[] =>
    table.entries
      .filter(({ tag }) => tag === wanted)
      .map(({ value }) => elf.text(table.textsOffset + value));
  return {
    soname: texts(TAGS.soname)[0],
    needed: texts(TAGS.needed),
    rpath: texts(TAGS.rpath)[0],
    runpath: texts(TAGS.runpath)[0],
  };
}

/** Where each name starts. A linker stores a name that is the end of another text only once. */
function nameOffsets(elf: ElfFile, { entries }: DynamicTable): number[] {
  const symbols = elf
    .sections()
    .filter(({ type }) => type === SECTIONS.dynamicSymbols)
    .flatMap(({ offset, size }) => elf.rows(offset, size, elf.width === 8 ? 24 : 16));
  const libraries = entries.filter(({ tag }) => tag === TAGS.needed || tag === TAGS.soname);
  return [...symbols.map((row) => elf.number(row, 0, 4)), ...libraries.map((it) => it.value)];
}

function loaderPatchesOf(elf: ElfFile, changes: LoaderChanges): Patch[] | undefined {
  const table = dynamicTableOf(elf);
  if (!table) return [];
  const { entries, textsOffset } = table;
  const paths = entries.filter(({ tag }) => tag === TAGS.rpath || tag === TAGS.runpath);
  const effective = paths.find(({ tag }) => tag === TAGS.runpath) ?? paths[0];
  const names = lazy(() => nameOffsets(elf, table));
  const patches: Patch[] = [];
  const rewrite = ({ value }: DynamicEntry, text: string): boolean => {
    const old = elf.text(textsOffset + value);
    if (text === old) return true;
    const shared = names().filter((it) => it > value && it < value + Buffer.byteLength(old));
    const room = Math.min(Buffer.byteLength(old) + 1, ...shared.map((it) => it - value));
    // An empty text is no longer pointed to, so it needs no room.
    if (text && Buffer.byteLength(text) >= room) return false;
    const bytes = Buffer.alloc(old ? room : 0);
    bytes.write(text);
    patches.push({ offset: textsOffset + value, bytes });
    return true;
  };
  const rows: Buffer[] = [];
  for (const entry of entries) {
    const { tag, value, row } = entry;
    if (entry === effective) {
      const path = changes.runPath(elf.text(textsOffset + value));
      if (!rewrite(entry, path)) return undefined;
      if (path) rows.push(elf.withTag(row, TAGS.rpath));
    } else if (paths.includes(entry)) {
      if (value !== effective?.value) rewrite(entry, "");
    } else {
      const isName = tag === TAGS.needed || tag === TAGS.soname;
      if (isName && !rewrite(entry, changes.library(elf.text(textsOffset + value))))
        return undefined;
      rows.push(row);
    }
  }
  const before = Buffer.concat(entries.map(({ row }) => row));
  const bytes = Buffer.concat(rows, before.length);
  return bytes.equals(before) ? patches : [...patches, { offset: table.offset, bytes }];
}

function withElf<T>(file: string, read: (elf: ElfFile) => T): T {
  const descriptor = openSync(file, "r");
  try {
    return read(new ElfFile(descriptor));
  } finally {
    closeSync(descriptor);
  }
}

/** Undefined for a file of another format, a linker script, or a statically linked program. */
export function readDynamicSection(file: string): DynamicSection | undefined {
  return withElf(file, dynamicSectionOf);
}

/** The names of the sections of a program or shared library. Undefined for any other file. */
export function readSectionNames(file: string): string[] | undefined {
  return withElf(file, (elf) => (elf.isLinked ? elf.sections().map((it) => it.name) : undefined));
}

/** A section's content, if the file is a program or shared library that has it. */
export function readSection(file: string, name: string): Buffer | undefined {
  return withElf(file, (elf) => {
    const section = elf.isLinked ? elf.sections().find((it) => it.name === name) : undefined;
    return section && elf.bytes(section.offset, section.size);
  });
}

/**
 * What makes the changes without moving anything in the file. The run path becomes an RPATH, or
 * goes if it is empty. Undefined if a new text does not fit in the place of the old one.
 */
export function loaderPatches(file: string, changes: LoaderChanges): Patch[] | undefined {
  return withElf(file, (elf) => loaderPatchesOf(elf, changes));
}
