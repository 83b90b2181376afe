// Runs commands, measures them, and prints each figure beside its target.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import path from "node:path";
import { findTool } from "../scripts/tools.js";

/**
 * @typedef {object} Command
 * @property {string[]} argv
 * @property {string} cwd
 * @property {Record<string, string>} [env]
 */

/**
 * Prepares one run, outside the measured time, and gives the command to measure.
 * @typedef {(round: number) => Command} Contender
 */

/** @typedef {{ median: number, least: number, most: number }} Timing In seconds. */

const memoryTargetMegabytes = 400;

// Extra certificates can double Node's start-up, which would flatter every ratio to `node -e 0`.
const { NODE_EXTRA_CA_CERTS, NODE_OPTIONS, ...inherited } = process.env;
export const environment = { ...inherited, NO_PROXY: "127.0.0.1", no_proxy: "127.0.0.1" };

/**
 * Runs a command to its end, and throws with its output if it fails.
 * @param {Command} command
 * @returns {Promise<number>} The seconds that it took.
 */
export async function execute({ argv: [program, ...args], cwd, env }) {
  const options = { cwd, env: { ...environment, ...env }, stdio: ["ignore", "pipe", "pipe"] };
  const start = performance.now();
  const child = spawn(program, args, options);
  const output = [];
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => output.push(data));
  const [code] = await once(child, "close");
  const seconds = (performance.now() - start) / 1000;
  if (code !== 0) throw new Error(`${program} ${args.join(" ")} failed:\n${Buffer.concat(output)}`);
  return seconds;
}

/**
 * Times the contenders in turn, with the order reversed in every other round, so that a machine
 * that drifts treats them alike. Round 0 warms the page cache and is not counted.
 * @param {Contender[]} contenders
 * @param {number} rounds An odd number, so that the median is a time that was measured.
 * @returns {Promise<Timing[]>}
 */
export async function race(contenders, rounds) {
  const lanes = contenders.map((prepare) => ({ prepare, times: [] }));
  for (let round = 0; round <= rounds; round++) {
    for (const { prepare, times } of round % 2 === 0 ? lanes : lanes.toReversed()) {
      const command = prepare(round);
      // No run should pay for writing out the files of the run before it.
      await execute({ argv: ["sync"], cwd: command.cwd });
      const seconds = await execute(command);
      if (round > 0) times.push(seconds);
    }
  }
  return lanes.map(({ times }) => {
    const sorted = times.toSorted((a, b) => a - b);
    return { median: sorted[sorted.length >> 1], least: sorted[0], most: sorted.at(-1) };
  });
}

/**
 * @param {Command} command
 * @returns {Promise<number>} Its largest resident set in bytes, as GNU time reports it.
 */
export async function peakMemory(command) {
  const report = path.join(command.cwd, "peak-memory.txt");
  const argv = [findTool("time"), "--format=%M", `--output=${report}`, ...command.argv];
  await execute({ ...command, argv });
  return Number(readFileSync(report, "utf8")) * 1024;
}

/**
 * Throws unless two folders hold the same files, seen through links.
 * @param {string} actual
 * @param {string} expected
 */
export async function requireEqualTrees(actual, expected) {
  await execute({ argv: ["diff", "--recursive", "--brief", actual, expected], cwd: actual });
}

/** @param {string} text */
export function printTitle(text) {
  console.log(`\n${text}`);
}

/**
 * @param {string} label
 * @param {Timing} timing
 */
export function printTiming(label, { median, least, most }) {
  printRow(label, `${median.toFixed(3)} s`, `${least.toFixed(3)} to ${most.toFixed(3)}`);
}

/**
 * @param {Timing} ours
 * @param {Timing} theirs
 * @param {number} [target] Without one, the ratio is only a figure.
 */
export function printRatio(ours, theirs, target) {
  const ratio = ours.median / theirs.median;
  if (target === undefined) return printRow("ratio", ratio.toFixed(2), "no target");
  printVerdict("ratio", ratio.toFixed(2), `at most ${target.toFixed(2)}`, ratio <= target);
}

/** @param {number} bytes */
export function printMemory(bytes) {
  const met = bytes < memoryTargetMegabytes * 1e6;
  printVerdict("peak memory", megabytes(bytes), `under ${memoryTargetMegabytes} MB`, met);
}

/**
 * @param {string} label
 * @param {string} figure
 * @param {string} target
 * @param {boolean} met
 */
export function printVerdict(label, figure, target, met) {
  printRow(label, figure, `target ${target}: ${met ? "met" : "MISSED"}`);
}

/** @param {number} bytes */
export function megabytes(bytes) {
  return `${Math.round(bytes / 1e6)} MB`;
}

/**
 * @param {string} label
 * @param {string} figure
 * @param {string} note
 */
export function printRow(label, figure, note) {
  console.log(`  ${label.padEnd(32)}${figure.padStart(9)}   ${note}`);
}
