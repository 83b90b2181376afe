/** The system and processor that a library was built for, from the first bytes of its file. */
import { closeSync, openSync, readSync } from "node:fs";
import type { Machine, System } from "../model/native.ts";

const ELF: Readonly<Record<number, string>> = {
  3: "x86",
  62: "x64",
  40: "arm",
  183: "arm64",
  243: "riscv64",
};
const COFF: Readonly<Record<number, string>> = {
  332: "x86",
  34404: "x64",
  452: "arm",
  43620: "arm64",
};
const MACH_O: Readonly<Record<number, string>> = { 7: "x86", 16777223: "x64", 16777228: "arm64" };
const MEMBER_HEADER = 60;

type Read = (offset: number) => Buffer;

function objectMachine(read: Read, start: number): Machine | undefined {
  const head = read(start);
  const known = (os: System, arch: string | undefined): Machine | undefined =>
    arch ? { os, arch } : undefined;
  if (head.toString("latin1", 0, 4) === "\x7fELF")
    return known("linux", ELF[head.readUInt16LE(18)]);
  if (head.readUInt32LE(0) === 0xfeedfacf) return known("macos", MACH_O[head.readUInt32LE(4)]);
  if (head.toString("latin1", 0, 2) === "MZ")
    return known("windows", COFF[read(start + head.readUInt32LE(60)).readUInt16LE(4)]);
  // A member of an import library has its machine after a signature.
  return known("windows", COFF[head.readUInt16LE(head.readUInt32LE(0) === 0xffff0000 ? 6 : 0)]);
}

/** Where the first few object files of an archive start. */
function firstMembers(read: Read): number[] {
  const starts: number[] = [];
  for (let offset = 8, members = 0; members < 8; members++) {
    const header = read(offset).toString("latin1", 0, MEMBER_HEADER);
    const longName = Number(/^#1\/(\d+)/.exec(header)?.[1] ?? 0);
    const size = Number.parseInt(header.slice(48, 58), 10);
    if (Number.isNaN(size)) break;
    const isIndex = /^\/(?!\d)/.test(header);
    if (!isIndex) starts.push(offset + MEMBER_HEADER + longName);
    offset += MEMBER_HEADER + size + (size % 2);
  }
  return starts;
}

function isArchive(read: Read): boolean {
  return read(0).toString("latin1", 0, 8) === "!<arch>\n";
}

function reading<T>(file: string, work: (read: Read) => T): T {
  const descriptor = openSync(file, "r");
  try {
    return work((offset) => {
      const bytes = Buffer.alloc(64);
      if (Number.isSafeInteger(offset) && offset >= 0)
        readSync(descriptor, bytes, 0, bytes.length, offset);
      return bytes;
    });
  } finally {
    closeSync(descriptor);
  }
}

/** Undefined where the file does not tell, as a linker script does not. Any ELF counts as Linux. */
export function machineOfFile(file: string): Machine | undefined {
  return reading(file, (read) => {
    const starts = isArchive(read) ? firstMembers(read) : [0];
    return starts.map((start) => objectMachine(read, start)).find(Boolean);
  });
}

/** Whether a .lib file stands for a DLL, rather than holding the code itself. */
export function isImportLibrary(file: string): boolean {
  // Large objects have the same signature, but not version 0.
  const isImport = (head: Buffer): boolean =>
    head.readUInt32LE(0) === 0xffff0000 && head.readUInt16LE(4) === 0;
  return reading(file, (read) => isArchive(read) && firstMembers(read).map(read).some(isImport));
}
