import { XzReadableStream } from "xz-decompress";
import { messageOf } from "../../platform/error.ts";
import { type ByteRange, type ChunkConsumer, chunksIn } from "./byte-range.ts";
import { UnsupportedCompression } from "./unsupported.ts";
import { xzStreamsIn } from "./xz-streams.ts";

/** The library reports the numbers of XZ Embedded's `enum xz_ret`. */
function explained(error: unknown): unknown {
  const code = /^get_next_output failed with error code (\d+)/.exec(messageOf(error))?.[1];
  if (code === "4") return new UnsupportedCompression("xz with a dictionary over 64 MB");
  if (code === "6") return new UnsupportedCompression("xz with a filter or a SHA-256 check");
  return code ? new Error("its data or a checksum is wrong") : error;
}

function webStreamOf(range: ByteRange): ReadableStream<Uint8Array> {
  const chunks = chunksIn(range);
  return new ReadableStream({
    pull(controller) {
      const { value } = chunks.next();
      if (value) controller.enqueue(value);
      else controller.close();
    },
  });
}

export async function decompress(input: ByteRange, consume: ChunkConsumer): Promise<void> {
  try {
    // The library stops at the end of the first stream that it is given.
    for (const stream of xzStreamsIn(input)) {
      for await (const chunk of new XzReadableStream(webStreamOf(stream))) consume(chunk);
    }
  } catch (error) {
    throw explained(error);
  }
}
