// Packaging the files of the standard workload into one zip, beside `zip -r` at its default level.
import { mkdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import {
  execute,
  megabytes,
  peakMemory,
  printMemory,
  printRatio,
  printTiming,
  printTitle,
  printVerdict,
  race,
  requireEqualTrees,
} from "./measure.js";
import { standardWorkload } from "./workload.js";

export const tools = ["boost", "time", "unzip", "zip"];

const rounds = 3;
const timeTarget = 0.7;
const sizeTarget = 1.03;

const manifest = `group: org.bench
name: sdk
version: "1.0"
packageArtifacts:
  all: { include: "tree/**" }
`;

/** @param {string} scratch */
export async function run(scratch) {
  const workload = await standardWorkload();
  const cwd = path.join(scratch, "sdk");
  await unpack(workload, path.join(cwd, "tree"));
  writeFileSync(path.join(cwd, "ws.yaml"), manifest);
  const ourZip = path.join(cwd, "packages/sdk-all.zip");
  const theirZip = path.join(scratch, "zip.zip");

  printTitle(`Packaging, as one zip, the files of ${workload.summary}; median of ${rounds}`);
  const [ours, theirs] = await race(
    [() => packageEverything(cwd), () => zipRecursively(cwd, theirZip)],
    rounds,
  );
  const peak = await peakMemory(packageEverything(cwd));
  await execute({ argv: ["unzip", "-q", ourZip, "-d", "unpacked"], cwd: scratch });
  await requireEqualTrees(path.join(scratch, "unpacked/tree"), path.join(cwd, "tree"));

  printTiming("ws packageEverything", ours);
  printTiming("zip -r", theirs);
  printRatio(ours, theirs, timeTarget);
  printSize(statSync(ourZip).size, statSync(theirZip).size);
  printMemory(peak);
}

/**
 * Lays the modules out as a fetch does, but as plain folders.
 * @param {import("./workload.js").Workload} workload
 * @param {string} tree
 */
async function unpack({ root, modules }, tree) {
  mkdirSync(tree, { recursive: true });
  for (const { name, zips } of modules) {
    for (const zip of zips) {
      await execute({ argv: ["unzip", "-q", path.join(root, zip), "-d", name], cwd: tree });
    }
  }
}

/**
 * Removes what an earlier run left, so that nothing is up to date.
 * @param {string} cwd
 * @returns {import("./measure.js").Command}
 */
function packageEverything(cwd) {
  const home = path.join(cwd, "../home");
  for (const folder of [home, path.join(cwd, "packages"), path.join(cwd, ".ws")]) {
    rmSync(folder, { recursive: true, force: true });
  }
  const ws = path.join(import.meta.dirname, "../bin/ws.js");
  return { argv: [process.execPath, ws, "packageEverything"], cwd, env: { WS_HOME: home } };
}

/**
 * @param {string} cwd
 * @param {string} zip
 * @returns {import("./measure.js").Command}
 */
function zipRecursively(cwd, zip) {
  rmSync(zip, { force: true });
  return { argv: ["zip", "-q", "-r", zip, "tree"], cwd };
}

/**
 * @param {number} ours
 * @param {number} theirs
 */
function printSize(ours, theirs) {
  const ratio = ours / theirs;
  const label = `size, ${megabytes(ours)} to ${megabytes(theirs)}`;
  printVerdict(label, ratio.toFixed(3), `at most ${sizeTarget}`, ratio <= sizeTarget);
}
