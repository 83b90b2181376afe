import fs from "node:fs";
import { describe, expect } from "vitest";
import { applyPatch } from "../../src/formats/patch/apply.ts";
import type { WsError } from "../../src/platform/error.ts";
import { test } from "../support/fixtures.ts";
import type { Folder } from "../support/folder.ts";

/** As Latin-1, so that any byte can be written. */
type Files = Record<string, string>;

const hunk = "@@ -1,3 +1,3 @@\n a\n-b\n+B\n c\n";
const names = (from: string, to = from) => `--- ${from}\n+++ ${to}\n`;
const edit = (path: string, body = hunk) => names(`a/${path}`, `b/${path}`) + body;
const [old, changed] = ["a\nb\nc\n", "a\nB\nc\n"];
const addition = "@@ -0,0 +1 @@\n+new\n";
const bom = "\xef\xbb\xbf";
const mail = (diff: string) =>
  `From ${"1".repeat(40)} Mon Sep 17 00:00:00 2001\nSubject: [PATCH] Fix\n\n- a list\n--- a rule` +
  `\n---\n f | 2 +-\n\n${diff}-- \n2.39.5\n\n`;
const gitEdit = `diff --git a/f b/f\nindex 1234567..89abcde 100644\n${edit("f")}`;
const moving = (verb: string) => `diff --git a/f b/g\n${verb} from f\n${verb} to g\n`;

async function fill(folder: Folder, files: Files): Promise<void> {
  for (const [path, text] of Object.entries(files))
    await folder.write(path, Buffer.from(text, "latin1"));
}

async function filesIn(folder: Folder): Promise<Files> {
  const paths = await folder.tree();
  return Object.fromEntries(paths.map((it) => [it, fs.readFileSync(folder.path(it), "latin1")]));
}

function apply(folder: Folder, patch: string): WsError | undefined {
  try {
    applyPatch(folder.dir, { name: "fix.patch", bytes: Buffer.from(patch, "latin1") });
    return undefined;
  } catch (error) {
    return error as WsError;
  }
}

describe("a patch applies", () => {
  test.for<[string, Files, string, Files]>([
    ["as mails", { f: old }, mail(gitEdit) + mail(moving("copy")), { f: changed, g: changed }],
    ["with a copy of the old file", { f: old }, gitEdit + moving("copy"), { f: changed, g: old }],
    [
      "from quilt",
      { f: old },
      `Description: x\nIndex: z/f\n${"=".repeat(67)}\n${names("z.orig/f", "z/f")}${hunk}`,
      { f: changed },
    ],
    [
      "from hg",
      { f: old },
      `diff -r 12 -r 34 f\n${names("a/f\tThu Jan 01 00:00:00 1970 +0000", "b/f")}${hunk}`,
      { f: changed },
    ],
    [
      "from svn",
      {},
      names("d/n\t(nonexistent)", "d/n\t(working copy)") + addition,
      { "d/n": "new\n" },
    ],
    [
      "against a backup",
      { f: old },
      names("f.orig  2020-01-02 03:04:05", "f  2020-01-02 03:04:06") + hunk,
      { f: changed },
    ],
    ["at -p0", { "d/f": old, f: "other\n" }, names("d/f") + hunk, { "d/f": changed, f: "other\n" }],
    [
      "at -p0 in a folder named a",
      { "a/f": old },
      `diff --git a/f a/f\n${names("a/f")}${hunk}`,
      { "a/f": changed },
    ],
    ["with an unmarked new file", {}, names("z.orig/n", "z/n") + addition, { n: "new\n" }],
    [
      "with a move by svn",
      { f: "a\n" },
      `${moving("rename")}diff --git a/f b/f\n` +
        `${names("a/f", "b/f\t(nonexistent)")}@@ -1 +0,0 @@\n-a\n`,
      { g: "a\n" },
    ],
    ["at an offset", { f: `x\ny\n${old}z\n` }, edit("f"), { f: `x\ny\n${changed}z\n` }],
    ["in CRLF to LF", { f: old }, gitEdit.replaceAll("\n", "\r\n"), { f: changed }],
    ["in LF to CRLF", { f: "a\r\nb\r\nc\r\n" }, gitEdit, { f: "a\r\nB\r\nc\r\n" }],
    ["to change line endings", { f: "a\r\n" }, edit("f", "@@ -1 +1 @@\n-a\r\n+a\n"), { f: "a\n" }],
    ["with a BOM of its own", { f: old }, bom + edit("f"), { f: changed }],
    [
      "to a file with a BOM",
      { f: `${bom}a\n` },
      edit("f", "@@ -1 +1 @@\n-a\n+b\n"),
      { f: `${bom}b\n` },
    ],
    [
      "with stripped spaces",
      { f: "\nb\n\tc\n" },
      edit("f", "@@ -1,3 +1,3 @@\n\n-b\n+B\n\tc"),
      { f: "\nB\n\tc\n" },
    ],
    ["to a patch", { f: "-- x\n" }, edit("f", "@@ -1 +1 @@\n--- x\n+++ y\n"), { f: "++ y\n" }],
  ])("%s", async ([, before, patch, after], { sandbox }) => {
    await fill(sandbox, before);
    expect(apply(sandbox, patch)).toBeUndefined();
    expect(await filesIn(sandbox)).toEqual(after);
  });
});

describe("a patch is refused, and changes nothing", () => {
  test.for<[string, Files, string]>([
    [
      "hunk 2 of f (@@ -4 +4 @@) does not apply",
      { f: `${old}d\n` },
      `${edit("f")}@@ -4 +4 @@ main\n-x\n+y\n`,
    ],
    ["hunk 1 of f (@@ -1,3 +1,3 @@) does not apply", { f: "a\nb\nfuzz\n" }, edit("f")],
    ["hunk 1 of f (@@ -1,3 +1,3 @@) is already applied", { f: changed }, edit("f")],
    ["(@@ -1 +1,2 @@) is already applied", { f: "a\nb\n" }, edit("f", "@@ -1 +1,2 @@\n a\n+b\n")],
    ["(@@ -1 +1,2 @@) is already applied", { f: "b\na\n" }, edit("f", "@@ -1 +1,2 @@\n+b\n a\n")],
    ["already applied", { n: "new\n" }, names("/dev/null", "b/n") + addition],
    ["already applied", { g: old }, moving("rename")],
    ["it creates n, which already exists", { n: old }, names("/dev/null", "b/n") + addition],
    ["it creates g, which already exists", { f: old, g: old }, moving("rename")],
    ["it changes g, which is not in the sources", { f: old }, edit("f") + edit("g")],
    [
      "has lines that the patch lacks",
      { f: old },
      `${names("a/f", "/dev/null")}@@ -1 +0,0 @@\n-a\n`,
    ],
    ["d/f could mean f (-p1) or d/f (-p0)", { f: old, "d/f": old }, names("d/f") + hunk],
    ["z/n could mean n (-p1) or z/n (-p0)", {}, names("/dev/null", "z/n") + addition],
    ["it names both f and g", { f: old, g: old }, names("f", "g") + hunk],
    [
      "line 3: a binary file",
      {},
      "diff --git a/f b/f\nindex 12..34\nGIT binary patch\nliteral 1\n",
    ],
    ["a binary file", { f: old }, `${edit("f")}Binary files a/g and b/g differ\n`],
    ["context format", { f: old }, "*** a/f\n--- b/f\n***************\n*** 1 ****\n! a\n"],
    ["normal format", { f: old }, "2c2\n< b\n---\n> B\n"],
    ["UTF-16", {}, "\xff\xfed\0"],
    [
      "l is a link or a submodule",
      {},
      `diff --git a/l b/l\nnew file mode 120000\n${names("/dev/null", "b/l")}${addition}`,
    ],
    [
      "what became of this file",
      { f: old },
      `Index: g\n${"=".repeat(67)}\nIndex: f\n${names("f\t(revision 1)")}${hunk}`,
    ],
    ["there is no patch in this file", {}, "<html>Not found</html>\n"],
    ["has fewer lines", { f: old }, edit("f").slice(0, -3)],
    ["has more lines", { f: old }, `${edit("f")}+d\n`],
    ["follows no file's name", { f: old }, hunk],
    ["is not a path inside the sources", {}, edit("../n", addition)],
  ])("%s", async ([message, before, patch], { sandbox }) => {
    const tree = await sandbox.folder("tree");
    await fill(tree, before);
    const error = apply(tree, patch);
    expect(error?.message).toMatch(/^fix\.patch: /);
    expect(error?.message).toContain(message);
    expect(error?.hint).toBeTruthy();
    expect(await filesIn(tree)).toEqual(before);
  });

  test("outside the tree", async ({ sandbox }) => {
    const tree = await sandbox.folder("tree");
    await sandbox.write("outside/f", old);
    fs.symlinkSync("../outside", tree.path("d"));
    fs.symlinkSync("../outside/f", tree.path("l"));
    expect(apply(tree, edit("d/f"))?.message).toContain("d/f lies behind the link d");
    expect(apply(tree, edit("d/n", addition))?.code).toBe("patch.unsafe");
    expect(apply(tree, edit("l"))?.message).toContain("l is a link");
    expect(apply(tree, names(sandbox.path("outside/f")) + hunk)?.code).toBe("patch.unsafe");
    expect(await sandbox.contents("outside")).toEqual({ f: old });
  });
});

test("a read-only hard link is replaced, and keeps its mode", async ({ sandbox }) => {
  await fill(sandbox, { f: old });
  fs.chmodSync(sandbox.path("f"), 0o555);
  fs.linkSync(sandbox.path("f"), sandbox.path("twin"));
  apply(sandbox, edit("f"));
  expect(await filesIn(sandbox)).toEqual({ f: changed, twin: old });
  expect(fs.statSync(sandbox.path("f")).mode & 0o777).toBe(0o555);
  const property = `\nProperty changes on: f\n____\nDeleted: svn:executable\n## -1 +0,0 ##\n-*\n`;
  apply(sandbox, names("f\t(revision 1)", "f\t(working copy)") + property);
  expect(fs.statSync(sandbox.path("f")).mode & 0o777).toBe(0o444);
});

test("make regenerates only what a patch leaves out of date", async ({ sandbox }) => {
  const paths = ["configure", "configure.ac", "Makefile.am", "parse.c", "parse.y"];
  await fill(sandbox, Object.fromEntries(paths.map((it) => [it, old])));
  for (const path of paths) fs.utimesSync(sandbox.path(path), 1000, 1000);
  apply(sandbox, paths.map((it) => edit(it)).join(""));
  const [now, ...times] = paths.map((it) => fs.statSync(sandbox.path(it)).mtimeMs);
  expect(now).toBeGreaterThan(1_000_000);
  expect(times).toEqual([1_000_000, now, now, now]);
});
