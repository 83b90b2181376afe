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
/** CUDA, AMD's GPUs and BPF: code that a program hands to something else to run. */
const ELF_GUESTS = [190, 224, 247];
const ELF_FREEBSD = 9;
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

/** Where the content of each member starts. */
function* archiveMembers(read: Read): Generator<number> {
  for (let offset = 8; ; ) {
    const header = read(offset).toString("latin1", 0, MEMBER_HEADER);
    const longName = Number(/^#1\/(\d+)/.exec(header)?.[1] ?? 0);
    const size = Number.parseInt(header.slice(48, 58), 10);
    if (!(size >= 0)) return;
    const isIndex = /^\/(?!\d)/.test(header);
    if (!isIndex) yield offset + MEMBER_HEADER + longName;
    offset += MEMBER_HEADER + size + (size % 2);
  }
}

function archiveMachine(read: Read): Machine | undefined {
  for (const start of archiveMembers(read)) {
    const machine = objectMachine(read, start);
    if (machine) return machine;
  }
  return undefined;
}

function elfMachines(head: Buffer): Machine[] {
  const number = head[5] === 2 ? head.readUInt16BE(18) : head.readUInt16LE(18);
  if (ELF_GUESTS.includes(number)) return [];
  const os = head[7] === ELF_FREEBSD ? "freebsd" : "linux";
  return [{ os, arch: ELF[number] ?? `processor ${number}` }];
}

/** A .NET assembly says x86 if it runs on any processor, and it runs on any system. */
function isNativePe(read: Read, start: number): boolean {
  const pe = start + read(start).readUInt32LE(60);
  const directories = pe + (read(pe).readUInt16LE(24) === 0x20b ? 136 : 120);
  const isManaged = read(directories + 14 * 8).readUInt32LE(0) !== 0;
  return read(pe).toString("latin1", 0, 4) === "PE\0\0" && !isManaged;
}

/** A COFF object has no signature, so it counts only where an object is expected. */
function codeMachines(read: Read, start: number, isObject: boolean): Machine[] {
  const head = read(start);
  if (head.toString("latin1", 0, 4) === "\x7fELF") return elfMachines(head);
  // A Java class starts like a universal binary, but has its version, at least 45, for a count.
  if (head.readUInt32BE(0) === 0xcafebabe && head.readUInt32BE(4) < 45) {
    return Array.from({ length: head.readUInt32BE(4) }, (_, index): Machine => {
      const number = read(start + 8 + 20 * index).readUInt32BE(0);
      return { os: "macos", arch: MACH_O[number] ?? `processor ${number}` };
    });
  }
  const isCode =
    head.toString("latin1", 0, 2) === "MZ"
      ? isNativePe(read, start)
      : isObject || head.readUInt32LE(0) === 0xfeedfacf;
  const machine = isCode && objectMachine(read, start);
  return machine ? [machine] : [];
}

function withReader<T>(file: string, use: (read: Read) => T): T {
  const descriptor = openSync(file, "r");
  try {
    return use((offset) => {
      const bytes = Buffer.alloc(64);
      if (Number.isSafeInteger(offset) && offset >= 0)
        readSync(descriptor, bytes, 0, bytes.length, offset);
      return bytes;
    });
  } finally {
    closeSync(descriptor);
  }
}

/**
 * For a binary, or for each member of an archive, the machines that it runs on: several for a
 * universal binary. Any file may be asked about; one without machine code gives nothing.
 */
export function machinesOfCode(file: string): Machine[][] {
  return withReader(file, (read) => {
    const parts =
      read(0).toString("latin1", 0, 8) === "!<arch>\n"
        ? [...archiveMembers(read)].map((start) => codeMachines(read, start, true))
        : [codeMachines(read, 0, /\.(o|obj)$/i.test(file))];
    return parts.filter((machines) => machines.length > 0);
  });
}

/** Undefined where the file does not tell, as a linker script does not. Any ELF counts as Linux. */
export function machineOfFile(file: string): Machine | undefined {
  return withReader(file, (read) =>
    read(0).toString("latin1", 0, 8) === "!<arch>\n"
      ? archiveMachine(read)
      : objectMachine(read, 0),
  );
}

/** Whether a .lib file stands for a DLL, rather than holding the code itself. */
export function isImportLibrary(file: string): boolean {
  // Large objects have the same signature, but not version 0.
  const isImport = (head: Buffer): boolean =>
    head.readUInt32LE(0) === 0xffff0000 && head.readUInt16LE(4) === 0;
  return withReader(file, (read) => [...archiveMembers(read)].map(read).some(isImport));
}
