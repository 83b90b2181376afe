// What must hold after a sync that was not killed.
import { expect } from "vitest";
import { parse } from "yaml";
import type { Result } from "../../support/process.ts";
import { type FreshClone, stateOf } from "./fresh-clones.ts";
import type { Library } from "./library.ts";
import type { Member } from "./member.ts";

export interface Sync {
  member: Member;
  args: string[];
  result: Result;
  /** ws.lock as it was before. */
  lock: string;
  fresh: FreshClone;
}

export function pinsIn(lock: string): Record<string, { revision: string }> {
  return parse(lock).sources ?? {};
}

/** Only the member's work may stop a checkout, and only an outdated ws.lock may stop CI. */
function expectGoodReasons({ member, args, result, lock, fresh }: Sync, left: Library[]): void {
  for (const library of left) {
    expect(args, `${library.path} was left`).not.toContain("--force");
    expect(member.work.in(library), `the work that stops ${library.path}`).not.toEqual([]);
  }
  const isOutdated = args.includes("--locked") && lock !== fresh.lock;
  expect(result.stderr).not.toMatch(/could not be synced|^\s+at .*:\d+:\d+\)?$/m);
  expect(result.code, "the exit code").toBe(left.length > 0 || isOutdated ? 1 : 0);
  if (isOutdated) expect(result.stderr).toMatch(/^error: .*ws\.lock/m);
}

/** It stays, or becomes what the committed manifests make it. No pin appears or moves. */
async function expectRightLock({ member, args, result, lock, fresh }: Sync): Promise<void> {
  const now = await member.workspace.read("ws.lock");
  if (args.includes("--locked")) expect(now, "ws.lock").toBe(lock);
  else if (result.code === 0 || now !== lock) expect(now, "ws.lock").toBe(fresh.lock);
  expect(pinsIn(lock)).toMatchObject(pinsIn(now));
}

async function expectLikeFresh({ member, result, fresh }: Sync, library: Library): Promise<void> {
  const state = await stateOf(member, library);
  const expected = structuredClone(fresh.checkouts.get(library));
  state.files = member.work.subtractFrom(library, state.files);
  for (const each of expected ? [state, expected] : []) {
    if (member.work.in(library, "commit").length > 0) each.revision = "the member's own";
    // A sync that fails need not have placed the packed dependencies.
    if (result.code !== 0) delete each.files["packed/version.txt"];
  }
  expect(state, library.path).toEqual(expected);
}

export async function checkSync(sync: Sync, libraries: Library[]): Promise<void> {
  const { member, args, result, fresh } = sync;
  const left = libraries.filter(({ path }) => result.stderr.includes(`${path} was left as it is`));
  expectGoodReasons(sync, left);
  await member.work.expectNothingLost(member.output);
  await expectRightLock(sync);
  for (const library of libraries) {
    await member.work.expectSameKinds(library, member.checkout(library));
    if (fresh.checkouts.has(library)) {
      if (!left.includes(library)) await expectLikeFresh(sync, library);
    } else if (args.includes("--prune") && member.work.in(library).length === 0) {
      expect(await member.workspace.tree(library.path), `pruned ${library.path}`).toEqual([]);
    }
    if (args.includes("--force") && fresh.checkouts.has(library))
      expect(member.work.in(library, "edit", "commit"), "work left by --force").toEqual([]);
  }
}
