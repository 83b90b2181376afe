/** Writes JSON straight into bytes. Strings of the same size would take far longer to collect. */

const PART_SIZE = 1 << 16;
const [SPACE, QUOTE, BACKSLASH, TILDE] = [0x20, 0x22, 0x5c, 0x7e];

export class JsonWriter {
  #full: Buffer[] = [];
  #buffer = Buffer.alloc(0);
  #start = 0;
  #end = 0;

  /** Bytes that are JSON already. */
  raw(bytes: Uint8Array): void {
    this.#reserve(bytes.length);
    this.#buffer.set(bytes, this.#end);
    this.#end += bytes.length;
  }

  string(text: string): void {
    this.#reserve(text.length + 2);
    const buffer = this.#buffer;
    let at = this.#end;
    buffer[at++] = QUOTE;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      const isPlain = code >= SPACE && code <= TILDE && code !== QUOTE && code !== BACKSLASH;
      if (!isPlain) {
        this.raw(Buffer.from(JSON.stringify(text)));
        return;
      }
      buffer[at++] = code;
    }
    buffer[at++] = QUOTE;
    this.#end = at;
  }

  /** All that was written since the last call. */
  take(): Buffer[] {
    const parts = [...this.#full, this.#buffer.subarray(this.#start, this.#end)];
    this.#full = [];
    this.#start = this.#end;
    return parts;
  }

  #reserve(least: number): void {
    if (this.#end + least <= this.#buffer.length) return;
    this.#full.push(this.#buffer.subarray(this.#start, this.#end));
    this.#buffer = Buffer.allocUnsafe(Math.max(least, PART_SIZE));
    this.#start = this.#end = 0;
  }
}
