import { createCipheriv, createHash } from "node:crypto";
import type { Content } from "./folder.ts";

export function digest(algorithm: "sha1" | "sha256", content: Content): string {
  return createHash(algorithm).update(content).digest("hex");
}

/** Bytes that do not compress and are the same in every run. */
export function noise(length: number): Buffer {
  const zeros = Buffer.alloc(16);
  return createCipheriv("aes-128-ctr", zeros, zeros).update(Buffer.alloc(length));
}
