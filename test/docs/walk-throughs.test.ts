// Follows a page as its reader would, in one shell: types each `$` line of a `console` block, writes
// each block that has a `file=`, and must see the output that the page shows.
import fs from "node:fs/promises";
import { delimiter } from "node:path";
import { expect } from "vitest";
import { test } from "../support/native-fixtures.ts";
import { startProcess } from "../support/process.ts";
import { checkout, readPage, type Step, stepsOf } from "./manual.ts";

/** What a pipe gets in place of a terminal's live lines. */
const PROGRESS = /^((unpacked|uploaded) |\[\d+\/\d+\] ).*\n/gm;

function withoutMeasures(text: string): string {
  return text.replace(/\b\d+(\.\d)? (s|k?B)\b/g, "<measured>");
}

function stepsIn(path: string): Step[] {
  return readPage(path).blocks.flatMap((block) => {
    if (block.file) return { command: `cat > ${block.file} <<'END'\n${block.text}END`, output: "" };
    return block.language === "console" ? stepsOf(block) : [];
  });
}

test.for(["README.md", "docs/getting-started.md"])(
  "%s can be followed",
  async (path, { sandbox, tools, workspace }) => {
    for (const tool of ["zip", "unzip"] as const) tools.need(tool);
    const steps = stepsIn(path);
    expect(steps.map(({ command }) => command)).toContain("ws run");
    const bin = await sandbox.folder("bin");
    await fs.symlink(checkout.path("bin/ws.js"), bin.path("ws"));
    await fs.symlink(process.execPath, bin.path("node"));
    const PATH = `${bin.dir}${delimiter}${process.env.PATH}`;
    const script = steps.map(({ command }) => `{ ${command}\n} 2>&1 || echo failed; printf '\\0'`);

    const { stdout } = await startProcess(sandbox, [tools.need("bash"), "-c", script.join("\n")], {
      cwd: workspace.dir,
      env: { ...workspace.env, WS_HOME: workspace.home, PATH },
    }).result;

    const seen = stdout.replaceAll(workspace.dir, "/home/me").split("\0");
    const transcript = (outputOf: (step: Step, index: number) => string): string =>
      withoutMeasures(steps.map((it, index) => `$ ${it.command}\n${outputOf(it, index)}`).join(""));
    expect(transcript((_, index) => seen[index]?.replace(PROGRESS, "") ?? "")).toBe(
      transcript(({ output }) => output),
    );
  },
);
