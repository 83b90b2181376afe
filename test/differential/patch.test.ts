// Random changes, written as patches by git and diff, and applied by ws, `git apply` and GNU patch.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect } from "vitest";
import { applyPatch } from "../../src/formats/patch/apply.ts";
import { filesBelow } from "../../src/platform/fs/mirror.ts";
import { Dice } from "../support/dice.ts";
import { test } from "../support/fixtures.ts";
import { holds } from "../support/seeded.ts";

type Tree = Record<string, { text: string; isExecutable: boolean }>;

const NAMES = ["f.c", "src/f.c", "src/deep/g.h", "with space.txt", "b/ü.c", 'q"uote', "a/x b/y"];
const LINES = ["", "}", "-- x", "++ y", "@@ -1 +1 @@", "\\ z", "\xe9\xff", "\tt", "cr\r", "a\rb"];

function lineOf(dice: Dice): string {
  return `${dice.chance(0.4) ? dice.pick(LINES) : `line ${dice.between(0, 9999)}`}\n`;
}

function treesOf(dice: Dice, isForGit: boolean): [Tree, Tree] {
  const [before, after]: Tree[] = [{}, {}];
  const fileOf = (lines: string[]) => ({
    text: `${lines.join("")}${dice.pick(["end\n", "end\n", "end"])}`,
    isExecutable: isForGit && dice.chance(0.2),
  });
  for (const [index, name] of dice.some(NAMES, 2, 5).entries()) {
    const lines = dice.several(0, 40, () => lineOf(dice));
    const edited = lines.flatMap((it) =>
      dice.chance(0.1) ? dice.several(0, 2, () => lineOf(dice)) : it,
    );
    const fate = index === 0 ? "edit" : dice.pick(["edit", "create", "delete", "rename"]);
    if (index === 0) edited.splice(dice.between(0, edited.length), 0, "always\n");
    if (fate !== "create") before[name] = fileOf(lines);
    if (fate !== "delete") after[fate === "rename" ? `${name} 2` : name] = fileOf(edited);
  }
  return [before, after];
}

function write(dir: string, tree: Tree): string {
  fs.rmSync(dir, { recursive: true, force: true });
  for (const [name, { text, isExecutable }] of Object.entries(tree)) {
    const file = path.join(dir, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text, { encoding: "latin1", mode: isExecutable ? 0o755 : 0o644 });
  }
  return dir;
}

function read(dir: string): Tree {
  const fileAt = (file: string) => ({
    text: fs.readFileSync(file, "latin1"),
    isExecutable: (fs.statSync(file).mode & 0o100) !== 0,
  });
  return Object.fromEntries(filesBelow(dir).map((it) => [it, fileAt(path.join(dir, it))]));
}

test("patches give what `git apply` and GNU patch give", async ({ sandbox, tools }) => {
  const [git, patch] = [tools.need("git"), tools.need("patch")];
  const env = { PATH: process.env.PATH, HOME: sandbox.dir, TZ: "EST5" };
  const run = (cwd: string, [program, ...args]: string[], input?: Buffer) =>
    spawnSync(program, args, { cwd, env, input });
  run(sandbox.dir, [git, "init", "--bare", "store"]);
  const inStore = [git, `--git-dir=${sandbox.path("store")}`, "--work-tree=."];
  const stored = (dir: string) => {
    fs.rmSync(sandbox.path("store/index"), { force: true });
    run(dir, [...inStore, "add", "--all"]);
    return String(run(dir, [...inStore, "write-tree"]).stdout).trim();
  };
  const property = fc.property(fc.noShrink(fc.nat()), (seed) => {
    const dice = new Dice(String(seed));
    const isForGit = dice.chance(0.5);
    const [before, after] = treesOf(dice, isForGit);
    const dirs = [write(sandbox.path("old"), before), write(sandbox.path("new"), after)];
    const level = isForGit ? dice.between(0, 1) : 1;
    const context = `-U${dice.pick([1, 3, 3])}`;
    const make = isForGit
      ? [...inStore, "diff", "-M", context, ...(level ? [] : ["--no-prefix"]), ...dirs.map(stored)]
      : ["diff", "-Nr", context, "old", "new"];
    const bytes = run(sandbox.dir, make).stdout;
    const byWs = (tree: Tree) => {
      applyPatch(write(sandbox.path("ws"), tree), { name: "p", bytes });
      return read(sandbox.path("ws"));
    };
    expect(byWs(before)).toEqual(after);

    // The sources have moved on. Where both tools agree on what that means, so must ws.
    const [name, file] = Object.entries(before)[0];
    const lines = file.text.split(/(?<=\n)/);
    lines.splice(dice.between(0, lines.length - 1), 0, "later\n", "lines\n");
    const drifted = { ...before, [name]: { ...file, text: lines.join("") } };
    const [byGit, byPatch] = [
      [git, "apply"],
      [patch, "--force", "--fuzz=0", "--binary", "--no-backup-if-mismatch"],
    ].map((command) => {
      const dir = write(sandbox.path("tool"), drifted);
      return run(dir, [...command, `-p${level}`], bytes).status === 0 ? read(dir) : undefined;
    });
    if (!byGit && !byPatch) expect(() => byWs(drifted)).toThrow(/^p: /);
    else if (byGit && byPatch) expect([byGit, byPatch]).toContainEqual(byWs(drifted));
  });
  await holds(property, 40, 5);
});
