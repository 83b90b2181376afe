// A first fetch of 30 git repositories, beside `vcs import` with as many workers. Both clone from
// `file:` URLs, which use git's pack protocol and have no network delay to hide overhead behind.
// vcstool is given no versions, which spares it a question to each repository.
import { readFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import {
  createRepositories,
  names,
  requireEqualCheckouts,
  size,
  vcsImport,
  workers,
  wsCommand,
} from "./git-workload.js";
import { execute, printRatio, printTiming, printTitle, printVerdict, race } from "./measure.js";
import { cachedRepository } from "./repository.js";

export const tools = ["git", "strace", "vcs"];

const rounds = 5;
const target = 1.2;

/** @param {string} scratch */
export async function run(scratch) {
  const { root } = await cachedRepository("git-clones-1", async (folder) => {
    createRepositories(folder);
    return {};
  });
  const url = pathToFileURL(root).href;
  const wsFetch = (folder) => wsCommand(folder, url, "fetchAllDependencies");
  const ourFolder = (round) => path.join(scratch, `ws-${round}`);
  const theirFolder = (round) => path.join(scratch, `vcs-${round}`);

  printTitle(`${names.length} git clones, each ${size}, ${workers} workers; median of ${rounds}`);
  const [ours, theirs] = await race(
    [(round) => wsFetch(ourFolder(round)), (round) => vcsImport(theirFolder(round), url)],
    rounds,
  );
  for (let round = 1; round <= rounds; round++) {
    await requireEqualCheckouts(ourFolder(round), theirFolder(round));
  }
  printTiming("ws fetchAllDependencies", ours);
  printTiming("vcs import", theirs);
  printRatio(ours, theirs, target);

  const fetch = wsFetch(path.join(scratch, "again"));
  await execute(fetch);
  const started = await countProgramsStarted(fetch, path.join(scratch, "trace"));
  printVerdict("processes with nothing to do", String(started), "none", started === 0);
}

/**
 * @param {import("./measure.js").Command} command
 * @param {string} log
 * @returns {Promise<number>} How many programs it starts, besides itself.
 */
async function countProgramsStarted(command, log) {
  const argv = ["strace", "-f", "-e", "trace=execve", "-o", log, ...command.argv];
  await execute({ ...command, argv });
  return readFileSync(log, "utf8").match(/execve\(/g).length - 1;
}
