// Follows a page as its reader would, in one shell: types each `$` line of a `console` block,
// writes each block that has a `file=`, and must see the output that the page shows.
import fs from "node:fs/promises";
import { delimiter } from "node:path";
import { expect } from "vitest";
import { type Environment, startProcess } from "../support/process.ts";
import type { Sandbox } from "../support/sandbox.ts";
import { type Block, checkout, type Step, stepsOf } from "./manual.ts";

export interface Reader {
  /** The command that starts the reader's bash. */
  readonly shell: readonly string[];
  readonly cwd: string;
  readonly env: Environment;
  /** For each folder or URL that the page makes up, the real one. */
  readonly places: Record<string, string>;
}

/** What a pipe gets in place of a terminal's live lines. */
const PROGRESS = /^((cloned|unpacked|uploaded) |\[\d+\/\d+\] ).*\n/gm;

/** Gives a PATH on which `ws` is the one in this folder. */
export async function pathWithWs(sandbox: Sandbox, installation = checkout): Promise<string> {
  const bin = await sandbox.folder("bin");
  await fs.symlink(installation.path("bin/ws.js"), bin.path("ws"));
  await fs.symlink(process.execPath, bin.path("node"));
  return `${bin.dir}${delimiter}${process.env.PATH}`;
}

export function stepsIn(blocks: readonly Block[]): Step[] {
  return blocks.flatMap((block) => {
    if (block.file) return { command: `cat > ${block.file} <<'END'\n${block.text}END`, output: "" };
    return block.language === "console" ? stepsOf(block) : [];
  });
}

export function withRealPlaces(text: string, places: Reader["places"]): string {
  const madeUp = Object.keys(places).map((it) => it.replaceAll(".", "\\."));
  return text.replace(new RegExp(madeUp.join("|"), "g"), (it) => places[it] ?? it);
}

/** A step without what differs from run to run. */
function comparable({ command, output }: Step): string {
  const lines = output
    .replace(PROGRESS, "")
    .replace(/\b\d+(\.\d)? (s|k?B)\b/g, "<measured>")
    .replace(/\b([0-9a-f]{40}|[0-9a-f]{12})\b/g, "<commit>")
    .split(/^/m);
  // The checkouts are shown in the order in which their commands end.
  if (command.startsWith("ws exec ")) lines.sort();
  return `$ ${command}\n${lines.join("")}`;
}

/** A step has to fail if the page shows an error for it, and to succeed otherwise. */
export async function follow(sandbox: Sandbox, steps: Step[], reader: Reader): Promise<void> {
  expect(steps).not.toEqual([]);
  const expected = steps.map(({ command, output }) => ({
    command: withRealPlaces(command, reader.places),
    output: withRealPlaces(output, reader.places) + (/^error: /m.test(output) ? "failed\n" : ""),
  }));
  const script = expected.map(({ command }) => `{ ${command}\n} 2>&1 || echo failed; printf '\\0'`);

  const shell = [...reader.shell, "-c", script.join("\n")];
  const outputs = (await startProcess(sandbox, shell, reader).result).stdout.split("\0");

  const seen = expected.map(({ command }, at) => ({ command, output: outputs[at] ?? "not run\n" }));
  expect(seen.map(comparable).join("")).toBe(expected.map(comparable).join(""));
}
