// `ws sync` of 30 pinned git repositories, beside `vcs import` with as many workers and the same
// commits. Each tool has a server of its own for the same repositories, so their requests are
// counted apart.
import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { serveGit } from "./git-server.js";
import {
  addCommits,
  commits,
  createRepositories,
  filesPerCommit,
  names,
  requireEqualCheckouts,
  size,
  vcsImport,
  workers,
  wsCommand,
} from "./git-workload.js";
import {
  execute,
  printRatio,
  printRow,
  printTiming,
  printTitle,
  printVerdict,
  race,
} from "./measure.js";

export const tools = ["git", "vcs"];

const rounds = 5;
const targets = { nothingToDo: 0.5, move: 1, secondWorkspace: 0.05 };

/** @param {string} scratch */
export async function run(scratch) {
  // These gain commits, so they are not kept for later runs.
  const root = path.join(scratch, "server");
  createRepositories(root);
  const side = async (name) => ({ folder: path.join(scratch, name), ...(await serveGit(root)) });
  const [ours, theirs] = [await side("ws"), await side("vcs")];
  const sync = wsCommand(ours.folder, ours.url, "sync");
  await execute(sync);
  await execute(wsCommand(ours.folder, ours.url, "pin"));
  await execute(vcsImport(theirs.folder, theirs.url, tipsIn(root)));

  const workload = { scratch, root, ours, theirs, sync };
  await secondWorkspace(workload);
  await nothingToDo(workload);
  await moveAll(workload);
}

async function secondWorkspace({ scratch, ours, sync }) {
  printTitle(`A second workspace of ${names.length} git repositories, each ${size}`);
  const first = ours.takeTraffic().bytes;
  printRow("the first, with an empty cache", kilobytes(first), "");
  for (const isPinned of [true, false]) {
    const label = isPinned ? "with pins" : "without pins";
    const folder = path.join(scratch, label);
    const second = { ...wsCommand(folder, ours.url, "sync"), env: sync.env };
    if (isPinned) copyFileSync(path.join(sync.cwd, "ws.lock"), path.join(second.cwd, "ws.lock"));
    await execute(second);
    await requireEqualCheckouts(folder, ours.folder);
    const { bytes } = ours.takeTraffic();
    const share = bytes / first;
    const met = share < targets.secondWorkspace;
    printRow(`the second, ${label}`, kilobytes(bytes), "");
    printVerdict("share", percent(share), `under ${percent(targets.secondWorkspace)}`, met);
  }
}

async function nothingToDo({ root, ours, theirs, sync }) {
  printTitle(`The checkouts are at their pins, ${workers} workers; median of ${rounds}`);
  const again = vcsImport(theirs.folder, theirs.url, tipsIn(root));
  const requests = await compare({ ours, theirs }, [() => sync, () => again], targets.nothingToDo);
  printVerdict("requests of ws in all runs", String(requests), "none", requests === 0);
}

/** In each round the server gains a commit in every repository, and the pins move to those. */
async function moveAll({ root, ours, theirs, sync }) {
  const change = `one new commit of ${filesPerCommit} files`;
  printTitle(`Every pin moves to ${change}, ${workers} workers; median of ${rounds}`);
  const pins = [tipsIn(root)];
  const pinsAfter = (round) => {
    if (!pins[round + 1]) {
      const commit = commits + round + 1;
      for (const name of names) addCommits(path.join(root, name), commit, commit);
      pins.push(tipsIn(root));
    }
    return pins[round + 1];
  };
  // As a `git pull` of the root would.
  const syncToNewPins = (round) => {
    const [before, after] = [pins[round], pinsAfter(round)];
    const file = path.join(sync.cwd, "ws.lock");
    const lock = readFileSync(file, "utf8");
    writeFileSync(
      file,
      names.reduce((text, it) => text.replace(before[it], after[it]), lock),
    );
    return sync;
  };
  const importNewPins = (round) => vcsImport(theirs.folder, theirs.url, pinsAfter(round));
  await compare({ ours, theirs }, [syncToNewPins, importNewPins], targets.move);
}

/**
 * Races the tools, checks that they leave the same files, and prints the figures.
 * @returns {Promise<number>} How many requests ws made.
 */
async function compare({ ours, theirs }, contenders, target) {
  for (const side of [ours, theirs]) side.takeTraffic();
  const [ourTime, theirTime] = await race(contenders, rounds);
  await requireEqualCheckouts(ours.folder, theirs.folder);
  const requests = [ours, theirs].map((side) => side.takeTraffic().requests);
  const [ourEach, theirEach] = requests.map((count) => Math.round(count / (rounds + 1)));
  printTiming("ws sync", ourTime);
  printTiming("vcs import", theirTime);
  printRatio(ourTime, theirTime, target);
  printRow("requests in a run", String(ourEach), `vcs import makes ${theirEach}`);
  return requests[0];
}

/**
 * @param {string} root
 * @returns {Record<string, string>} The newest commit of each repository.
 */
function tipsIn(root) {
  const tipOf = (name) =>
    execFileSync("git", ["--git-dir", path.join(root, name), "rev-parse", "main"])
      .toString()
      .trim();
  return Object.fromEntries(names.map((name) => [name, tipOf(name)]));
}

/** @param {number} bytes */
function kilobytes(bytes) {
  return `${Math.round(bytes / 1e3)} kB`;
}

/** @param {number} share */
function percent(share) {
  return `${(share * 100).toFixed(1)}%`;
}
