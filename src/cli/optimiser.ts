/**
 * A large fetch keeps every core busy in zlib and the kernel, and ends before V8's optimising
 * compiler has earned its keep: compiling takes a tenth of the whole time. So it rests meanwhile.
 *
 * V8 refuses cached code while a flag differs, so the rest begins only once the threads have started.
 */
import type { Emit } from "../platform/events.ts";

/** Downloads and unpackings at once. */
const LARGE_FETCH = 8;
/** Work that takes longer than this does gain from the compiler. */
const LONGEST_REST_MS = 4000;

function setFlag(flag: string): void {
  process.getBuiltinModule("node:v8").setFlagsFromString(flag);
}

/** Passes the events on, and acts on them. Whoever gave Node options of their own keeps them. */
export function restingOptimiser(emit: Emit, haveThreadsStarted: () => boolean): Emit {
  if (process.execArgv.length > 0 || /opt|jit|turbo/.test(process.env.NODE_OPTIONS ?? ""))
    return emit;
  let running = 0;
  let alarm: NodeJS.Timeout | undefined;
  const wake = (): void => {
    clearTimeout(alarm);
    setFlag("--opt");
  };
  return (event) => {
    emit(event);
    const verb = "activity" in event ? event.activity.verb : undefined;
    if (verb !== "download" && verb !== "unpack") return;
    if (event.type === "started") running++;
    else if (event.type === "ended") {
      if (--running === 0 && alarm) wake();
    } else if (!alarm && running >= LARGE_FETCH && haveThreadsStarted()) {
      setFlag("--no-opt");
      alarm = setTimeout(wake, LONGEST_REST_MS).unref();
    }
  };
}
