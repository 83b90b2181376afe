// Conflicts as real `git merge-file` marks them, merged by ws.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect } from "vitest";
import { hasConflictMarkers } from "../../src/workspace/lock/conflict-markers.ts";
import { formatLock, type Lock } from "../../src/workspace/lock/lock-file.ts";
import { mergeConflictedLock } from "../../src/workspace/lock/merge-locks.ts";
import { digest } from "../support/bytes.ts";
import { test } from "../support/fixtures.ts";
import { holds } from "../support/seeded.ts";

/** The values of three entries in each of four sections. 0 stands for no entry. */
type Values = readonly number[];

const NAMES = "v:a:+ v:b:+ v:c:+ m:a:1 m:b:1 m:c:1 pa pb pc dep/a dep/b dep/c".split(" ");

function lockOf(values: Values): Lock {
  const entries = <T>(from: number, make: (value: number, name: string) => T): Map<string, T> =>
    new Map(
      NAMES.slice(from, from + 3).flatMap((name, at): [string, T][] => {
        const value = values[from + at];
        return value ? [[name, make(value, name)]] : [];
      }),
    );
  const files = (value: number, name: string): Map<string, string> =>
    new Map(["a.zip", "b.zip"].map((file) => [file, digest("sha256", name + file + value)]));
  return {
    versions: entries(0, (value) => `1.${value}`),
    modules: entries(3, files),
    sources: entries(6, (value) => ({ revision: `r${value}`, of: "git" })),
    thirdParty: entries(9, (value, name) => ({
      version: "1.0",
      from: ["0123abcd"],
      ...(value === 3 ? { commit: "c3" } : { sha256: digest("sha256", name + value) }),
    })),
  };
}

/** Undefined where the sides disagree. */
function expected(base: number, ours: number, theirs: number): number | undefined {
  if (ours === base) return theirs;
  if (theirs === base || theirs === ours) return ours;
  return ours && theirs ? undefined : ours || theirs;
}

test("every change survives, or the error names its entry", async ({ sandbox, tools }) => {
  const git = tools.need("git");
  const value = fc.integer({ min: 0, max: 3 });
  const edit = fc.option(value, { freq: 2 });
  const rows = fc.array(fc.tuple(value, edit, edit), {
    minLength: NAMES.length,
    maxLength: NAMES.length,
  });
  const styles = fc.constantFrom("--no-diff3", "--diff3", "--zdiff3");
  const property = fc.property(rows, styles, fc.boolean(), (edits, style, isRecorded) => {
    const triples = edits.map(([base, a, b]) => [base, a ?? base, b ?? base] as const);
    const texts = [1, 0, 2].map((side) => formatLock(lockOf(triples.map((it) => it[side] ?? 0))));
    for (const [at, text] of texts.entries()) writeFileSync(sandbox.path(`${at}`), text);
    const options = { cwd: sandbox.dir, encoding: "utf8" } as const;
    const { stdout } = spawnSync(git, ["merge-file", "-p", style, "0", "1", "2"], options);
    fc.pre(hasConflictMarkers(stdout));

    const recorded = isRecorded || style === "--no-diff3" ? texts[1] : undefined;
    const merge = (): Lock => mergeConflictedLock(stdout, "ws.lock", recorded);
    const wanted = triples.map((it) => expected(...it));
    const disputed = NAMES.filter((_, at) => wanted[at] === undefined);
    if (disputed.length === 0) return void expect(merge()).toEqual(lockOf(wanted as Values));
    const details = disputed.map((it) => expect.arrayContaining([expect.stringContaining(it)]));
    const error = { code: "lock.conflict", details: expect.arrayContaining(details) };
    expect(merge).toThrow(expect.objectContaining(error));
  });
  await holds(property, 200);
});

const conflict = (ours: string, theirs: string): string =>
  `lockVersion: 1\nversions:\n<<<<<<<<< ours\n${ours}\n=========\n${theirs}\n>>>>>>>>> theirs\n`;

test("without the base, entries of one side are kept, and no difference is guessed at", () => {
  const { versions } = mergeConflictedLock(conflict("  a: 1", "  b: 2"), "ws.lock");
  expect(Object.fromEntries(versions)).toEqual({ a: "1", b: "2" });
  expect(() => mergeConflictedLock(conflict("  a: 1", "  a: 2"), "ws.lock")).toThrow(
    /nothing tells which side/,
  );
});

test.for([
  ["a missing start", conflict("  a: 1", "  a: 2").replace(/<+ ours\n/, ""), 4],
  ["a missing end", conflict("  a: 1", "  a: 2").replace(/>+ theirs\n/, ""), 3],
  ["a damaged side", conflict("  a: 1", "  a: [2]"), 6],
] as const)("%s is an error at its line", ([, text, line]) => {
  const error = { code: "lock.damaged", position: expect.objectContaining({ line }) };
  expect(() => mergeConflictedLock(text, "ws.lock")).toThrow(expect.objectContaining(error));
});
