/**
 * Inflates any number of entries with one zlib stream and one buffer.
 *
 * Node's public functions make a stream and a buffer for each call. For a tree of headers and
 * libraries, that and the page faults cost as much as the inflating. So this drives the stream's
 * native handle, as `inflateRawSync` does inside. The handle is not documented: where it does not
 * pass a self-test, `createInflater` gives nothing and the caller uses public streams.
 */
import { constants, createInflateRaw, deflateRawSync } from "node:zlib";

/** Small enough that the CRC and the write find the bytes still in the processor's cache. */
const OUTPUT_SIZE = 1 << 18;

interface ZlibInternals {
  /** After a write: the room left in the output, and the input not yet consumed. */
  readonly _writeState: Uint32Array;
  readonly _handle: {
    onerror: (message: string) => void;
    reset(): void;
    writeSync(
      flush: number,
      input: Uint8Array,
      inputOffset: number,
      inputLength: number,
      output: Uint8Array,
      outputOffset: number,
      outputLength: number,
    ): void;
  };
}

/** Inflates one raw Deflate stream. `consume` must not keep the chunks. */
export type Inflater = (packed: Iterable<Uint8Array>, consume: (chunk: Uint8Array) => void) => void;

function handleInflater(): Inflater {
  const { _handle: handle, _writeState: state } = createInflateRaw() as unknown as ZlibInternals;
  const output = new Uint8Array(OUTPUT_SIZE);
  let failure: string | undefined;
  handle.onerror = (message) => {
    failure = message;
  };
  return (packed, consume) => {
    failure = undefined;
    handle.reset();
    for (const input of packed) {
      for (let left = input.length, room = 0; room === 0; ) {
        const offset = input.length - left;
        handle.writeSync(constants.Z_NO_FLUSH, input, offset, left, output, 0, OUTPUT_SIZE);
        if (failure !== undefined) throw new Error(failure);
        room = state[0] as number;
        left = state[1] as number;
        consume(output.subarray(0, OUTPUT_SIZE - room));
      }
    }
  };
}

export function createInflater(): Inflater | undefined {
  try {
    const inflate = handleInflater();
    const chunks: Buffer[] = [];
    inflate([deflateRawSync("self-test")], (chunk) => chunks.push(Buffer.from(chunk)));
    return Buffer.concat(chunks).toString() === "self-test" ? inflate : undefined;
  } catch {
    return undefined;
  }
}
