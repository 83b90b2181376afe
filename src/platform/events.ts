import type { Detail, Position } from "./error.ts";

export interface Warning {
  readonly message: string;
  readonly hint?: string;
  readonly position?: Position;
  readonly details?: readonly Detail[];
}

/** A piece of work that takes long enough to be shown. Its identity ties its events together. */
export interface Activity {
  readonly verb:
    | "resolve"
    | "download"
    | "unpack"
    | "verify"
    | "clone"
    | "sync"
    | "pack"
    | "upload"
    | "build"
    | "test";
  readonly subject: string;
}

/** All that a command printed in one folder. */
export interface CommandOutput {
  readonly path: string;
  readonly stdout: Buffer;
  readonly stderr: Buffer;
}

export type WsEvent =
  | ({ readonly type: "output" } & CommandOutput)
  | ({ readonly type: "warning" } & Warning)
  /** Worth a line in any run that is not quiet. */
  | { readonly type: "notice"; readonly message: string }
  /** Worth a line with `--info`. */
  | { readonly type: "info"; readonly message: string }
  | { readonly type: "started"; readonly activity: Activity }
  | { readonly type: "advanced"; readonly activity: Activity; readonly bytes: number }
  | { readonly type: "ended"; readonly activity: Activity; readonly ok: boolean };

export type Emit = (event: WsEvent) => void;

/** Runs `work` as an activity. It reports each portion of bytes through `advance`. */
export async function track<T>(
  emit: Emit,
  activity: Activity,
  work: (advance: (bytes: number) => void) => Promise<T>,
): Promise<T> {
  emit({ type: "started", activity });
  let ok = false;
  try {
    const result = await work((bytes) => emit({ type: "advanced", activity, bytes }));
    ok = true;
    return result;
  } finally {
    emit({ type: "ended", activity, ok });
  }
}
