// Kills `ws` at a chosen point of its work on checkouts.
import fs from "node:fs/promises";
import path from "node:path";
import { expect } from "vitest";
import { plainHg } from "./chg.ts";
import type { Folder } from "./folder.ts";
import type { Result } from "./process.ts";
import type { Sandbox } from "./sandbox.ts";
import { protocols } from "./source-repository.ts";
import type { Tools } from "./tools.ts";
import type { Workspace } from "./workspace.ts";

/** The commands of git, hg and svn that change a checkout. Only these count as calls. */
const CHANGING = [
  ...["checkout", "reset", "rebase", "stash", "remote", "submodule", "read-tree", "fetch"],
  ...["update", "bookmark", "commit", "uncommit", "remove", "revert", "pull"],
  ...["switch", "relocate"],
];

export const SYSTEM_CALLS = ["write", "rename", "unlink"] as const;

/** All numbers count from 1. */
export type KillPoint =
  /** The whole process group, before the tool starts. */
  | { when: "before"; call: number }
  /** ws alone. The tool that it has started runs to its end. */
  | { when: "orphan"; call: number }
  /** The whole group, at one of the tool's system calls, or after it if it makes fewer. */
  | { when: "during"; call: number; systemCall: (typeof SYSTEM_CALLS)[number]; count: number }
  /** ws alone, as it is about to rename a file or folder itself. */
  | { when: "rename"; call: number };

export interface KilledRun extends Result {
  /** False if ws ended before it got to the point. */
  wasKilled: boolean;
  /** Whether a tool was killed before its end. */
  wasInTool: boolean;
  /** Whether ws had begun to move a checkout, and had not finished. */
  wasInMove: boolean;
}

/** `killed` is the form of the tool that does its work in the process that is started. */
function standIn(tool: string, killed: string, strace: string): string {
  return `#!/bin/sh
    for word; do case $word in ${CHANGING.join("|")}) changes=yes;; esac; done
    [ -n "$changes" ] || exec '${tool}' "$@"
    call=1
    until mkdir "$KILL_NOTES/$call" 2>/dev/null; do call=$((call + 1)); done
    [ $call = "$KILL_CALL" ] || exec '${tool}' "$@"
    case $KILL_WHEN in
      orphan)
        kill -KILL $PPID
        '${tool}' "$@" >/dev/null 2>&1
        exec touch "$KILL_NOTES/ended";;
      during)
        '${strace}' -o /dev/null -e "inject=$KILL_INJECTION" '${killed}' "$@"
        [ $? = 137 ] && touch "$KILL_NOTES/interrupted";;
    esac
    kill -KILL 0\n`;
}

function injection(systemCall: string, count: number): string {
  return `/^${systemCall}:signal=KILL:when=${count}`;
}

export class Killer {
  private constructor(
    private readonly folder: Folder,
    private readonly strace: string,
  ) {}

  static async create(sandbox: Sandbox, tools: Tools): Promise<Killer> {
    const folder = await sandbox.folder("killer");
    const strace = tools.need("strace");
    for (const name of protocols) {
      const tool = tools.need(name);
      const script = standIn(tool, name === "hg" ? (plainHg ?? tool) : tool, strace);
      await fs.writeFile(folder.path(name), script, { mode: 0o755 });
    }
    return new Killer(folder, strace);
  }

  /** Runs ws in a process group of its own, and returns when nothing of it is left. */
  async run(workspace: Workspace, point: KillPoint, args: string[]): Promise<KilledRun> {
    const { folder } = this;
    await folder.remove("notes");
    await fs.mkdir(folder.path("notes"));
    const env = {
      PATH: `${folder.dir}${path.delimiter}${process.env.PATH}`,
      KILL_NOTES: folder.path("notes"),
      KILL_WHEN: point.when,
      KILL_CALL: String(point.call),
      KILL_INJECTION: point.when === "during" ? injection(point.systemCall, point.count) : "",
    };
    const tracer = [this.strace, "-o", "/dev/null", `--inject=${injection("rename", point.call)}`];
    const invocation =
      point.when === "rename" ? { launcher: tracer } : { launcher: ["setsid"], env };
    const result = await workspace.with(invocation).run(...args);
    const wasKilled = result.code === 137;
    if (wasKilled && point.when === "orphan")
      await expect.poll(() => folder.exists("notes/ended")).toBe(true);
    const journals = Object.entries(await workspace.contents(".ws/sync"));
    const steps = journals
      .filter(([name]) => name.endsWith(".json"))
      .map(([, it]) => JSON.parse(it));
    return {
      ...result,
      wasKilled,
      wasInTool: await folder.exists("notes/interrupted"),
      wasInMove: wasKilled && steps.some(({ kind }) => kind !== "pull"),
    };
  }
}
