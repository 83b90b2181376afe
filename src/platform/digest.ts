import { createHash, hash } from "node:crypto";
import { chunksOf } from "./fs/files.ts";

export type Algorithm = "md5" | "sha1" | "sha256";

export function digestOf(content: string | Uint8Array, algorithm: Algorithm = "sha256"): string {
  return hash(algorithm, content);
}

export function digestOfFile(file: string, algorithm: Algorithm = "sha256"): string {
  const sum = createHash(algorithm);
  for (const chunk of chunksOf(file)) sum.update(chunk);
  return sum.digest("hex");
}

/** A short, stable name for any JSON value. */
export function keyOf(value: unknown, length = 16): string {
  return digestOf(JSON.stringify(value)).slice(0, length);
}

/** What a repository wants to know of a file. */
export type Digests = Readonly<Record<"sha1" | "sha256", string>> & { readonly size: number };

function digestsOfChunks(chunks: Iterable<Uint8Array>): Digests {
  const [sha1, sha256] = [createHash("sha1"), createHash("sha256")];
  let size = 0;
  for (const chunk of chunks) {
    sha1.update(chunk);
    sha256.update(chunk);
    size += chunk.length;
  }
  return { sha1: sha1.digest("hex"), sha256: sha256.digest("hex"), size };
}

export function digestsOf(content: Uint8Array): Digests {
  return digestsOfChunks([content]);
}

export function digestsOfFile(file: string): Digests {
  return digestsOfChunks(chunksOf(file));
}
