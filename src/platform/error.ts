/** A place in a file that a person wrote. Lines and columns count from 1. */
export interface Position {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** The whole line, to be shown above a caret. */
  readonly excerpt: string;
  /** The folder that paths written here are relative to, if that is not the file's own. */
  readonly baseDir?: string;
}

/** One line of evidence under a message. The cells of neighbouring lines are aligned. */
export type Detail = string | readonly (string | Position | undefined)[];

export interface ErrorContext {
  readonly hint?: string;
  readonly position?: Position;
  readonly details?: readonly Detail[];
  /** Further problems that the same step found. */
  readonly others?: readonly WsError[];
  readonly cause?: unknown;
}

/**
 * The one error that ws throws. `code` is stable and reads `area.problem`; the areas `usage` and
 * `manifest` mean that the request was wrong, all others that the work failed.
 */
export class WsError extends Error {
  override readonly name = "WsError";
  readonly code: string;
  readonly hint: string | undefined;
  readonly position: Position | undefined;
  readonly details: readonly Detail[];
  readonly others: readonly WsError[];

  constructor(code: string, message: string, context: ErrorContext = {}) {
    super(message, context.cause === undefined ? undefined : { cause: context.cause });
    this.code = code;
    this.hint = context.hint;
    this.position = context.position;
    this.details = context.details ?? [];
    this.others = context.others ?? [];
  }

  /** A copy that says more: whoever catches an error often knows what it was for. */
  with(changes: ErrorContext & { readonly code?: string; readonly message?: string }): WsError {
    const { hint, position, details, others, cause } = this;
    const context = { hint, position, details, others, cause, ...changes };
    const copy = new WsError(changes.code ?? this.code, changes.message ?? this.message, context);
    copy.stack = this.stack;
    return copy;
  }
}

const ACCESS_HINT = "check the folder's owner and permissions; WS_HOME or --home moves the cache";
const SPACE_HINT = "free some space and run the command again; WS_HOME or --home moves the cache";

const SYSTEM_ERRORS: Readonly<Record<string, readonly [code: string, what: string, hint: string]>> =
  {
    ENOSPC: ["disk.full", "no space left on the disk", SPACE_HINT],
    EDQUOT: ["disk.full", "the disk quota is used up", SPACE_HINT],
    EFBIG: ["disk.full", "the file is too large for the disk or for ulimit -f", SPACE_HINT],
    EACCES: ["disk.denied", "permission denied", ACCESS_HINT],
    EPERM: ["disk.denied", "permission denied", ACCESS_HINT],
    EROFS: ["disk.denied", "the disk is read-only", ACCESS_HINT],
    EBUSY: ["disk.busy", "the file is in use", "close the program that holds it and try again"],
    ENOENT: ["disk.missing", "no such file or folder", "check the path"],
    ENOTDIR: ["disk.path", "a file stands where a folder is needed", "move the file away"],
    EEXIST: ["disk.path", "something else is in the way", "move it away"],
    EISDIR: ["disk.path", "a folder stands where a file is needed", "move the folder away"],
    ELOOP: ["disk.path", "links point at each other in a cycle", "remove one of the links"],
    ENAMETOOLONG: ["disk.path", "the path is too long", "use a shorter folder or name"],
    EMFILE: ["disk.handles", "too many open files", "raise ulimit -n or lower --max-workers"],
    EIO: ["disk.failed", "the disk reported an error", "check the disk or the network share"],
  };

/** The code of a system error, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}

/** Explains anything that was thrown. `path` names the file where the system does not. */
export function asWsError(error: unknown, path?: string): WsError {
  if (error instanceof WsError) return error;
  const known = SYSTEM_ERRORS[errorCode(error) ?? ""];
  if (known) {
    const [code, what, hint] = known;
    const system = error as NodeJS.ErrnoException & { dest?: string };
    const subject = path ?? system.dest ?? system.path;
    return new WsError(code, subject ? `${subject}: ${what}` : what, { hint, cause: error });
  }
  return new WsError("internal.unexpected", messageOf(error), {
    hint: "this is probably a bug in ws; --stacktrace shows where it happened",
    cause: error,
  });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The errors as one, if there are any. The same complaint is made once. */
export function combine(errors: readonly WsError[]): WsError | undefined {
  const distinct = new Map<string, WsError>();
  for (const error of errors.flatMap((each) => [each, ...each.others])) {
    const { file, line, column } = error.position ?? {};
    // A full disk fails every write in flight, each with its own path.
    const key = error.code.startsWith("disk.")
      ? error.code
      : [error.message, file, line, column].join("\n");
    if (!distinct.has(key)) distinct.set(key, error.with({ others: [] }));
  }
  const [first, ...others] = distinct.values();
  return first?.with({ others });
}

export function throwAll(errors: readonly WsError[]): void {
  const error = combine(errors);
  if (error) throw error;
}

/** Like `Promise.all`, but lets all the work end and then reports every failure. */
export async function settleAll<T>(work: Iterable<Promise<T>>): Promise<T[]> {
  const outcomes = await Promise.allSettled(work);
  throwAll(outcomes.flatMap((each) => (each.status === "rejected" ? asWsError(each.reason) : [])));
  return outcomes.flatMap((each) => (each.status === "fulfilled" ? [each.value] : []));
}
