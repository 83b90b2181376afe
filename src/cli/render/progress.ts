/** The few lines at the foot of a terminal that show what is going on. */
import type { Activity } from "../../platform/events.ts";
import { formatBytes } from "../../platform/text/wording.ts";
import { createLogUpdate } from "./libraries.ts";
import { columnsOf, type Paint, withoutControlCharacters } from "./paint.ts";
import { breakAt, widthOf } from "./wrap.ts";

const FRAME_MS = 80;
const MOST_LINES = 6;
const DOING: Readonly<Record<Activity["verb"], string>> = {
  resolve: "resolving",
  download: "downloading",
  unpack: "unpacking",
  verify: "verifying",
  clone: "cloning",
  sync: "syncing",
  build: "building",
  test: "testing",
  pack: "packing",
  upload: "uploading",
};

function shortened(text: string, width: number): string {
  return widthOf(text) <= width ? text : `${breakAt(text, width - 1)[0]}…`;
}

/** A terminal of unknown size says that it has no rows, and log-update would then draw nothing. */
function withKnownSize(stream: NodeJS.WriteStream): NodeJS.WritableStream {
  if (stream.rows && stream.columns) return stream;
  const sized = { rows: 24, columns: columnsOf(stream), write: stream.write.bind(stream) };
  return sized as unknown as NodeJS.WritableStream;
}

export class LiveProgress {
  readonly #bytes = new Map<Activity, number>();
  #transferred = 0;
  #firstTransfer: number | undefined;
  #frame: ReturnType<ReturnType<typeof createLogUpdate>> | undefined;
  #paused = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly stream: NodeJS.WriteStream,
    private readonly paint: Paint,
  ) {}

  start(activity: Activity): void {
    this.#bytes.set(activity, 0);
    if (activity.verb === "download") this.#firstTransfer ??= performance.now();
    this.#timer ??= setInterval(() => this.#draw(), FRAME_MS).unref();
  }

  advance(activity: Activity, bytes: number): void {
    this.#bytes.set(activity, (this.#bytes.get(activity) ?? 0) + bytes);
    if (activity.verb === "download") this.#transferred += bytes;
  }

  end(activity: Activity): void {
    this.#bytes.delete(activity);
  }

  /** Makes room for other output. The next frame draws the lines again below it. */
  clear(): void {
    this.#frame?.clear();
    this.#frame = undefined;
  }

  /** Stops drawing until `work` is done. */
  async paused<T>(work: () => Promise<T>): Promise<T> {
    this.clear();
    this.#paused = true;
    return work().finally(() => {
      this.#paused = false;
    });
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.clear();
  }

  #draw(): void {
    if (this.#paused) return;
    // Unpacking is what takes the time, so it must not be crowded out by many downloads.
    const active = [...this.#bytes].sort(
      ([a], [b]) => +(b.verb === "unpack") - +(a.verb === "unpack"),
    );
    const room = Math.max(columnsOf(this.stream) - 1, 20);
    const lines = active.slice(0, MOST_LINES).map(([{ verb, subject }, bytes]) => {
      const amount = bytes > 0 ? `  ${formatBytes(bytes)}` : "";
      const text = shortened(withoutControlCharacters(subject), room - 13 - amount.length);
      const doing = this.paint("cyan", DOING[verb].padStart(12));
      return `${doing} ${text}${this.paint("dim", amount)}`;
    });
    if (lines.length > 0 && this.#firstTransfer !== undefined) {
      const rate = (this.#transferred * 1000) / (performance.now() - this.#firstTransfer);
      const total = `${formatBytes(this.#transferred)} at ${formatBytes(rate)}/s`;
      lines.push(`${this.paint("bold", "received".padStart(12))} ${total.slice(0, room - 13)}`);
    }
    if (lines.length === 0) this.clear();
    else {
      // A hidden cursor would stay hidden if ws were killed.
      this.#frame ??= createLogUpdate()(withKnownSize(this.stream), { showCursor: true });
      this.#frame(lines.join("\n"));
    }
  }
}
