// Thirty git repositories, and projects that declare them for ws and for vcstool.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { execute } from "./measure.js";

export const workers = 8;
export const names = Array.from({ length: 30 }, (_, index) => `lib${index + 1}`);
export const commits = 20;
export const filesPerCommit = 10;
export const size = `${commits * filesPerCommit} files in ${commits} commits`;

/** @param {string} root */
export function createRepositories(root) {
  for (const name of names) {
    const folder = path.join(root, name);
    execFileSync("git", ["init", "--quiet", "--bare", "--initial-branch=main", folder]);
    addCommits(folder, 1, commits);
  }
}

/**
 * Adds the commits with these numbers to `main`. Each brings new files.
 * @param {string} folder A bare repository.
 * @param {number} first
 * @param {number} last
 */
export function addCommits(folder, first, last) {
  const stream = [];
  for (let commit = first; commit <= last; commit++) {
    stream.push("commit refs/heads/main", `committer Bench <bench@example.org> ${commit} +0000`);
    stream.push(counted(`Add part ${commit}\n`));
    if (commit === first && first > 1) stream.push("from refs/heads/main^0");
    for (let file = 1; file <= filesPerCommit; file++) {
      const header = `include/part${commit}/file${file}.h`;
      const text = declarations(`${path.basename(folder)}/${header}`);
      stream.push(`M 644 inline ${header}`, counted(text));
    }
  }
  execFileSync("git", ["--git-dir", folder, "fast-import", "--quiet"], {
    input: stream.join("\n"),
  });
}

/**
 * Writes the project `app` in a folder, and gives the command that runs a task in it.
 * @param {string} folder
 * @param {string} url
 * @param {string} task
 */
export function wsCommand(folder, url, task) {
  const entries = names.map((name) => `  src/${name}: { git: "${url}/${name}" }\n`);
  const ws = [process.execPath, path.join(import.meta.dirname, "../bin/ws.js")];
  const argv = [...ws, "--max-workers", String(workers), task];
  return { argv, ...prepare(folder, "ws.yaml", `sourceDependencies:\n${entries.join("")}`) };
}

/**
 * The same for `vcs import`.
 * @param {string} folder
 * @param {string} url
 * @param {Record<string, string>} [pins] The commit of each repository.
 */
export function vcsImport(folder, url, pins) {
  const entries = names.map((name) => {
    const version = pins ? `, version: "${pins[name]}"` : "";
    return `  src/${name}: { type: git, url: "${url}/${name}"${version} }\n`;
  });
  const argv = ["vcs", "import", "--workers", String(workers), "--input", "app.repos"];
  return { argv, ...prepare(folder, "app.repos", `repositories:\n${entries.join("")}`) };
}

/**
 * Throws unless the checkouts of the projects in two folders hold the same files.
 * @param {string} ours
 * @param {string} theirs
 */
export async function requireEqualCheckouts(ours, theirs) {
  const trees = [ours, theirs].map((folder) => path.join(folder, "app/src"));
  await execute({ argv: ["diff", "-r", "--brief", "--exclude=.git", ...trees], cwd: ours });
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
