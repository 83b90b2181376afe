import { WsError } from "../../../platform/error.ts";

/** One entry of a zip's central directory, as plain data that can be sent to a worker. */
export interface ZipEntry {
  /** Relative, with `/`, and free of `.` and `..`. */
  readonly path: string;
  readonly kind: "file" | "folder" | "link";
  readonly executable: boolean;
  readonly method: number;
  readonly crc: number;
  readonly size: number;
  readonly packedSize: number;
  /** Of the entry's local header. */
  readonly offset: number;
}

/** A zip on disk, and what to call it in errors. */
export interface ZipSource {
  readonly file: string;
  readonly label: string;
}

export const STORED = 0;
export const DEFLATED = 8;
export const DEFLATED_64 = 9;

export function damagedZip(zip: ZipSource, problem: string): WsError {
  return new WsError("zip.damaged", `${zip.label} is damaged: ${problem}`, {
    hint: "nothing of it was kept; if it fails again, ask its publisher for a new version",
  });
}

export function unsafeEntry(zip: ZipSource, name: string, problem: string): WsError {
  return new WsError("zip.unsafe", `${zip.label}: the entry "${name}" ${problem}`, {
    hint: "ws unpacks nothing outside a module's own folder; ask its publisher to pack it again",
  });
}
