import { runInThisContext } from "node:vm";
import { expect } from "vitest";
import { WsError } from "../../src/platform/error.ts";

/** Hundreds of times what any of these inputs needs. Only this can stop a regular expression. */
const HANG_MS = 20_000;

/** Fails the test unless `parse` ends, with a result or with an error that a user can act on. */
export async function expectResultOrError(parse: () => unknown): Promise<void> {
  const name = Symbol.for("ws.fuzz");
  Object.assign(globalThis, { [name]: parse });
  try {
    await runInThisContext('globalThis[Symbol.for("ws.fuzz")]()', { timeout: HANG_MS });
  } catch (error) {
    if (!(error instanceof WsError) || error.code.startsWith("internal.")) throw error;
    expect(error.hint, error.message).toBeTruthy();
  }
}
