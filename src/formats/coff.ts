/** Windows's binary files, as far as linking a DLL needs them: objects, archives and resources. */

export interface CoffSymbol {
  readonly name: string;
  readonly kind: "code" | "variable" | "constant";
  /** Whether many objects may define it, as with inline functions and string literals. */
  readonly isComdat: boolean;
}

export interface CoffObject {
  readonly isX86: boolean;
  /** Those that it defines for other objects. */
  readonly symbols: readonly CoffSymbol[];
  /** The options that it gives the linker. */
  readonly directives: string;
}

const X86 = 0x14c;
/** Any, x86, x64, ARM, ARM64 and ARM64EC. */
const MACHINES = [0, X86, 0x8664, 0x1c4, 0xaa64, 0xa641];
const BIG_OBJECT = "c7a1bad1eebaa94baf20faf66aa4dcb8";
const [COMDAT, EXECUTABLE, WRITABLE] = [0x1000, 0x2000_0000, 0x8000_0000];
const EXTERNAL = 2;
const MANIFEST_RESOURCE = 24;

/** In Latin-1, so that a name's bytes stay as they are. */
function textAt(bytes: Buffer, start: number, limit = bytes.length): string {
  const field = bytes.subarray(start, limit);
  const end = field.indexOf(0);
  return field.toString("latin1", 0, end < 0 ? field.length : end);
}

/** Undefined for anything else, such as an object that was compiled for link-time optimisation. */
export function readCoffObject(bytes: Buffer): CoffObject | undefined {
  if (bytes.length < 20) return undefined;
  // -bigobj widens the numbers of sections to 32 bits.
  const isBig = bytes.toString("hex", 12, 28) === BIG_OBJECT;
  const machine = bytes.readUInt16LE(isBig ? 6 : 0);
  if (!MACHINES.includes(machine) || (!isBig && bytes.readUInt32LE(0) === 0xffff_0000))
    return undefined;
  const sectionCount = isBig ? bytes.readUInt32LE(44) : bytes.readUInt16LE(2);
  const headers = isBig ? 56 : 20 + bytes.readUInt16LE(16);
  const sections = Array.from({ length: sectionCount }, (_, index) => headers + 40 * index);
  const table = bytes.readUInt32LE(isBig ? 48 : 8);
  const size = isBig ? 20 : 18;
  const strings = table + size * bytes.readUInt32LE(isBig ? 52 : 12);
  const symbols: CoffSymbol[] = [];
  for (let at = table; at < strings; at += size * (1 + bytes.readUInt8(at + size - 1))) {
    if (bytes.readUInt8(at + size - 2) !== EXTERNAL) continue;
    const number = bytes.readUIntLE(at + 12, isBig ? 4 : 2);
    const section = sections[number - 1];
    // A C variable without an initial value has a size, and no section yet.
    const isCommon = number === 0 && bytes.readUInt32LE(at + 8) > 0;
    if (section === undefined && !isCommon) continue;
    const flags = section === undefined ? WRITABLE : bytes.readUInt32LE(section + 36);
    const isShort = bytes.readUInt32LE(at) !== 0;
    symbols.push({
      name: isShort
        ? textAt(bytes, at, at + 8)
        : textAt(bytes, strings + bytes.readUInt32LE(at + 4)),
      kind: flags & EXECUTABLE ? "code" : flags & WRITABLE ? "variable" : "constant",
      isComdat: (flags & COMDAT) !== 0,
    });
  }
  const directives = sections
    .filter((at) => textAt(bytes, at, at + 8) === ".drectve")
    .map((at) => {
      const start = bytes.readUInt32LE(at + 20);
      return bytes.toString("latin1", start, start + bytes.readUInt32LE(at + 16));
    });
  return { isX86: machine === X86, symbols, directives: directives.join(" ") };
}

/** The members of a static library, without its indexes. Any other file is its own only member. */
export function membersOf(bytes: Buffer): Buffer[] {
  if (bytes.toString("latin1", 0, 8) !== "!<arch>\n") return [bytes];
  const members: Buffer[] = [];
  for (let at = 8; at + 60 <= bytes.length; ) {
    const header = bytes.toString("latin1", at, at + 60);
    const size = Number(header.slice(48, 58));
    if (!/^\/\D/.test(header)) members.push(bytes.subarray(at + 60, at + 60 + size));
    at += 60 + size + (size % 2);
  }
  return members;
}

/** Whether it is a .res file, which starts with an empty resource. */
export function isResourceFile(bytes: Buffer): boolean {
  return bytes.toString("hex", 0, 12) === "0000000020000000ffff0000";
}

/** Whether a .res file has a manifest among its resources. */
export function holdsManifest(bytes: Buffer): boolean {
  if (!isResourceFile(bytes)) return false;
  for (let at = 32; at + 12 <= bytes.length; ) {
    if (bytes.readUInt16LE(at + 8) === 0xffff && bytes.readUInt16LE(at + 10) === MANIFEST_RESOURCE)
      return true;
    const size = bytes.readUInt32LE(at) + Math.max(bytes.readUInt32LE(at + 4), 12);
    at += Math.ceil(size / 4) * 4;
  }
  return false;
}

/** Whether it is a DLL or a program whose table of exports is missing or empty. */
export function exportsNothing(bytes: Buffer): boolean {
  if (bytes.toString("latin1", 0, 2) !== "MZ") return false;
  const header = bytes.readUInt32LE(0x3c) + 24;
  const is64Bit = bytes.readUInt16LE(header) === 0x20b;
  return bytes.readUInt32LE(header + (is64Bit ? 116 : 100)) === 0;
}
