import { createHash } from "node:crypto";
import { chunksOf } from "./files.ts";

export type Algorithm = "sha1" | "sha256";

export function digestOf(content: string | Uint8Array, algorithm: Algorithm = "sha256"): string {
  return createHash(algorithm).update(content).digest("hex");
}

export function digestOfFile(file: string, algorithm: Algorithm = "sha256"): string {
  const hash = createHash(algorithm);
  for (const chunk of chunksOf(file)) hash.update(chunk);
  return hash.digest("hex");
}

/** A short, stable name for any JSON value. */
export function keyOf(value: unknown, length = 16): string {
  return digestOf(JSON.stringify(value)).slice(0, length);
}
