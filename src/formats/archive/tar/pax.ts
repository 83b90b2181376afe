/** The records of a pax header, each `<length> <key>=<value>\n`. Values stay bytes. */
export type PaxRecords = Partial<Record<"path" | "linkpath" | "size" | "mtime" | "sparse", Buffer>>;

const NEWLINE = 0x0a;

/** Gives the records that matter for unpacking, or undefined if the header is malformed. */
export function parsePax(body: Buffer): PaxRecords | undefined {
  const records: PaxRecords = {};
  for (let start = 0; start < body.length && body[start] !== 0; ) {
    const length = /^\d+ /.exec(body.toString("latin1", start, start + 12))?.[0];
    if (!length) return undefined;
    const end = start + Number(length);
    const equals = body.indexOf("=", start);
    if (equals < 0 || equals >= end || body[end - 1] !== NEWLINE) return undefined;
    const key = body.toString("latin1", start + length.length, equals);
    const value = body.subarray(equals + 1, end - 1);
    if (key === "path" || key === "linkpath" || key === "size" || key === "mtime") {
      if (value.length > 0) records[key] = value;
    } else if (key.startsWith("GNU.sparse.")) {
      records.sparse = Buffer.from(key); // The value may be a long map, and is not needed.
      if (key === "GNU.sparse.name") records.path = value;
    }
    start = end;
  }
  return records;
}
