declare module "@openpgp/seek-bzip" {
  /** Decodes one stream, and reads nothing beyond it. */
  export function decode(
    input: { readByte(): number; read(into: Uint8Array, start: number, length: number): number },
    output: { writeByte(byte: number): void },
  ): void;
}
