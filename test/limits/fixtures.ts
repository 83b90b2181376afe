// The `test` of the limits. Each run of ws is capped, so that a blow-up ends it and fails the test.
// The cap on time counts the processor's, which a busy machine does not change.
import { expect } from "vitest";
import { test as base } from "../support/fixtures.ts";
import type { Workspace } from "../support/workspace.ts";

const CAPS = 'ulimit -d 1500000 && ulimit -t 40 && ulimit -c 0 && exec "$@"';

export const test = base.extend<{ capped: Workspace }>({
  capped: ({ workspace, skip }, use) => {
    skip(process.platform === "win32", "the caps need a POSIX shell");
    return use(workspace.with({ launcher: ["sh", "-c", CAPS, "sh"] }));
  },
});

/** Fails the test unless ws stops with an error that gives this cause, and a hint. */
export async function expectRefusal(workspace: Workspace, task: string, cause: string | RegExp) {
  const { code, stderr } = await workspace.run(task);
  const shown = stderr.slice(0, 3000);
  expect([1, 2], shown).toContain(code);
  expect(shown).toMatch(cause);
  expect(stderr).toMatch(/^hint: (?!this is probably a bug)/m);
}

export const times = (count: number, make: (index: number) => string, glue = "") =>
  Array.from({ length: count }, (_, index) => make(index)).join(glue);
