// A first fetch of 30 git repositories, beside `vcs import` with as many workers. Both clone from
// `file:` URLs, which use git's pack protocol and have no network delay to hide overhead behind.
// vcstool is given no versions, which spares it a question to each repository.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { execute, printRatio, printTiming, printTitle, printVerdict, race } from "./measure.js";
import { cachedRepository } from "./repository.js";

export const tools = ["git", "strace", "vcs"];

const rounds = 5;
const target = 1.2;
const workers = 8;
const names = Array.from({ length: 30 }, (_, index) => `lib${index + 1}`);
const commits = 20;
const filesPerCommit = 10;

/** @param {string} scratch */
export async function run(scratch) {
  const { root } = await cachedRepository("git-clones-1", async (folder) => {
    for (const name of names) createRepository(path.join(folder, name), name);
    return {};
  });
  const url = pathToFileURL(root).href;
  const ourFolder = (round) => path.join(scratch, `ws-${round}`);
  const theirFolder = (round) => path.join(scratch, `vcs-${round}`);

  const size = `${commits * filesPerCommit} files in ${commits} commits`;
  printTitle(`${names.length} git clones, each ${size}, ${workers} workers; median of ${rounds}`);
  const [ours, theirs] = await race(
    [(round) => wsFetch(ourFolder(round), url), (round) => vcsImport(theirFolder(round), url)],
    rounds,
  );
  for (let round = 1; round <= rounds; round++) {
    const trees = [ourFolder(round), theirFolder(round)].map((it) => path.join(it, "app/src"));
    await execute({ argv: ["diff", "-r", "--brief", "--exclude=.git", ...trees], cwd: scratch });
  }
  printTiming("ws fetchAllDependencies", ours);
  printTiming("vcs import", theirs);
  printRatio(ours, theirs, target);

  const fetch = wsFetch(path.join(scratch, "again"), url);
  await execute(fetch);
  const started = await countProgramsStarted(fetch, path.join(scratch, "trace"));
  printVerdict("processes with nothing to do", String(started), "none", started === 0);
}

/**
 * @param {string} folder
 * @param {string} url
 */
function wsFetch(folder, url) {
  const entries = names.map((name) => `  src/${name}: { git: "${url}/${name}" }\n`);
  const ws = [process.execPath, path.join(import.meta.dirname, "../bin/ws.js")];
  const argv = [...ws, "--max-workers", String(workers), "fetchAllDependencies"];
  return { argv, ...prepare(folder, "ws.yaml", `sourceDependencies:\n${entries.join("")}`) };
}

/**
 * @param {string} folder
 * @param {string} url
 */
function vcsImport(folder, url) {
  const entries = names.map((name) => `  src/${name}: { type: git, url: "${url}/${name}" }\n`);
  const argv = ["vcs", "import", "--workers", String(workers), "--input", "app.repos"];
  return { argv, ...prepare(folder, "app.repos", `repositories:\n${entries.join("")}`) };
}

/**
 * Makes a project folder with one file, and a home without the user's git settings.
 * @param {string} folder
 * @param {string} file
 * @param {string} text
 */
function prepare(folder, file, text) {
  const cwd = path.join(folder, "app");
  mkdirSync(cwd, { recursive: true });
  writeFileSync(path.join(cwd, file), text);
  return { cwd, env: { HOME: folder, WS_HOME: path.join(folder, "home") } };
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

/**
 * @param {string} folder
 * @param {string} name
 */
function createRepository(folder, name) {
  const stream = [];
  for (let commit = 1; commit <= commits; commit++) {
    stream.push("commit refs/heads/main", `committer Bench <bench@example.org> ${commit} +0000`);
    stream.push(counted(`Add part ${commit}\n`));
    for (let file = 1; file <= filesPerCommit; file++) {
      const header = `include/part${commit}/file${file}.h`;
      stream.push(`M 644 inline ${header}`, counted(declarations(`${name}/${header}`)));
    }
  }
  execFileSync("git", ["init", "--quiet", "--bare", "--initial-branch=main", folder]);
  execFileSync("git", ["--git-dir", folder, "fast-import", "--quiet"], {
    input: stream.join("\n"),
  });
}

/** @param {string} text */
function counted(text) {
  return `data ${Buffer.byteLength(text)}\n${text}`;
}

/**
 * About 5 KB of C, the same for the same seed.
 * @param {string} seed
 */
function declarations(seed) {
  const lines = Array.from({ length: 80 }, (_, line) => {
    const id = createHash("sha1").update(`${seed}:${line}`).digest("hex").slice(0, 16);
    return `int function_${id}(const char *name, int flags);\n`;
  });
  return lines.join("");
}
