// Runs ws under faults, and judges each run: it may fail only for what was done to it.
import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Dice } from "../support/dice.ts";
import { type Result, type RunningProcess, startProcess } from "../support/process.ts";
import type { Sandbox } from "../support/sandbox.ts";
import { ws } from "../support/workspace.ts";
import { flawsInTrees } from "./modules.ts";
import type { SmallDisk } from "./small-disk.ts";
import type { Client } from "./unreliable-server.ts";

export type Task = "fetch" | "publish" | "prune";

const KILLED = 137;
const ATTEMPTS = 4;
const ARGUMENTS: Record<Task, string[]> = {
  fetch: ["fetch"],
  publish: ["publish"],
  prune: ["cache", "prune", "--max-size", "0"],
};

export class Chaos {
  readonly clients = new Map<string, Client>();
  readonly tally: Record<string, number> = {};
  /** Broken promises. The first one ends the soak. */
  readonly flaws: string[] = [];
  /** No more faults. */
  isCalm = false;
  readonly home: string;
  /** How long the last runs were at work, which spreads the kills over a run on any machine. */
  private readonly spans: Record<Task, number> = { fetch: 500, publish: 500, prune: 50 };

  constructor(
    private readonly sandbox: Sandbox,
    readonly disk: SmallDisk,
  ) {
    this.home = `${disk.dir}/home`;
  }

  count(what: string, amount = 1): void {
    this.tally[what] = (this.tally[what] ?? 0) + amount;
  }

  /** Runs a task once. The result is undefined if a fault kept it from finishing. */
  async run(task: Task, dir: string, name: string): Promise<Result | undefined> {
    const dice = new Dice(name);
    const isDoomed = !this.isCalm && dice.chance(0.7);
    const risk = this.isCalm ? 0 : dice.pick([0, 0.03, 0.15]);
    const moment = dice.between(0, 999) / 1000;
    const client: Client = { dice, risk, publishes: task === "publish", suffered: [] };
    const { epoch } = this.disk;
    this.clients.set(name, client);
    const command = [...this.disk.launcher, process.execPath, ws, "-p", dir, ...ARGUMENTS[task]];
    const running = startProcess(this.sandbox, command, {
      env: {
        WS_HOME: this.home,
        WS_CREDENTIALS_SOAK_TOKEN: name,
        WS_HTTP_TIMEOUT: "3",
        WS_HTTP_RETRY_DELAY: "0.01",
      },
    });
    const lock = task === "prune" ? `${this.home}/cache/v1/locks/alone` : `${dir}/.ws/lock`;
    const began = await until(running, () => this.holds(running, lock));
    // Most of a fetch is waiting for the server, so half of the kills come where it writes.
    const isLate = began && isDoomed && task === "fetch" && dice.chance(0.5);
    if (isLate) await until(running, () => /^(downloaded|unpacked) /m.test(running.output.stderr));
    const delay = (moment * this.spans[task]) / (isLate ? 8 : 1);
    const timer = began && isDoomed ? setTimeout(() => running.kill("SIGKILL"), delay) : undefined;
    const result = await running.result;
    clearTimeout(timer);
    this.clients.delete(name);

    this.flaws.push(...flawsInTrees(this.disk.view(`${this.home}/cache/v1/trees`)));
    this.count("runs");
    for (const fault of client.suffered) this.count(`${fault}s`);
    if (result.code === 0) {
      if (began) this.spans[task] += (performance.now() - began - this.spans[task]) / 4;
      this.count(`finished: ${task}`);
      return result;
    }
    // A process that had ended by itself reports its own exit code, not the signal.
    if (result.code === KILLED && timer) {
      this.count("kills");
      this.count(`kills: ${task}`);
      return undefined;
    }
    const cause = causeOf(result, client, epoch % 2 === 1 || epoch !== this.disk.epoch);
    if (cause) this.count(`failed: ${cause}`);
    else {
      const faults = client.suffered.join(", ") || "no fault";
      this.flaws.push(`${task} ${name} exited with ${result.code} (${faults})\n${result.stderr}`);
    }
    return undefined;
  }

  /** A kill proves nothing while Node still starts, so it waits until ws holds its first lock. */
  private holds({ pid }: RunningProcess, lock: string): boolean {
    try {
      return JSON.parse(fs.readFileSync(this.disk.view(lock), "utf8")).pid === pid;
    } catch {
      return false;
    }
  }
}

/** The time at which the condition came true, unless the process ended first. */
async function until({ result }: RunningProcess, isSo: () => boolean): Promise<number | undefined> {
  const ended = result.then(() => "ended");
  while (!isSo()) {
    if ((await Promise.race([ended, sleep(15)])) === "ended") return undefined;
  }
  return performance.now();
}

/** The fault that explains a failure, if ws reported it clearly. */
function causeOf({ code, stderr }: Result, { suffered }: Client, wasFull: boolean) {
  const isClear = /^error: /m.test(stderr) && /^hint: /m.test(stderr);
  if (code !== 1 || !isClear || /probably a bug|^\s+at .*:\d+/m.test(stderr)) return undefined;
  if (stderr.includes("no space left")) return wasFull ? "full disk" : undefined;
  if (/failed \d+ times/.test(stderr)) {
    if (suffered.length >= ATTEMPTS) return "resets or stalls";
    // On a busy machine an honest server can be too slow as well, and use up the other attempts.
    return suffered.length > 0 || stderr.includes("timed out") ? "busy machine" : undefined;
  }
  const namesLie = /web page|does not match|differs from|not found|404|refused/.test(stderr);
  return namesLie && suffered.includes("lie") ? "lie" : undefined;
}
