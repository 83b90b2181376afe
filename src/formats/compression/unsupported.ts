/** A stream that may be sound, but uses a part of its format that ws cannot read. */
export class UnsupportedCompression extends Error {}
