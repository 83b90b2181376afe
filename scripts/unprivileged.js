// Lets root run the tests as an ordinary user would. Root ignores read-only files, and so hides a
// kind of defect. The checkout and Node may lie where only root can enter, so the tests get a copy.
import { spawnSync } from "node:child_process";
import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
} from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { condaFolder, condaPackages, debianSourcesFolder, releasesFolder } from "./tools.js";

const checkout = fileURLToPath(new URL("..", import.meta.url));
const NOBODY = { uid: 65534, gid: 65534 };

/** @param {string} file A program, or a folder. */
function isOpenToNobody(file) {
  return spawnSync("/bin/sh", ["-c", 'test -x "$0"', file], { ...NOBODY, cwd: "/" }).status === 0;
}

/** Drops from PATH what `nobody` cannot enter, so that a tool which lies there counts as missing. */
export function narrowPath() {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  process.env.PATH = folders.filter(isOpenToNobody).join(path.delimiter);
}

/**
 * @param {string} command
 * @param {string[]} args
 */
function mustRun(command, args) {
  const { status } = spawnSync(command, args, { cwd: checkout, stdio: "inherit" });
  if (status !== 0) throw new Error(`${command} failed while the checkout was copied for nobody`);
}

/**
 * Runs Node as `nobody` in a copy of the checkout, and gives the exit code.
 * @param {string[]} args
 */
export function runAsNobody(args) {
  const room = mkdtempSync(path.join(isOpenToNobody(tmpdir()) ? tmpdir() : "/tmp", "ws-nobody-"));
  const [copy, home, bin, temporary] = ["ws", "home", "bin", "tmp"].map((name) => {
    mkdirSync(path.join(room, name));
    return path.join(room, name);
  });
  // Ctrl-C ends the tests, and must leave this process to tidy up.
  process.on("SIGINT", () => {});
  try {
    const wanted = readdirSync(checkout).filter((name) => ![".git", ".demo"].includes(name));
    mustRun("cp", ["-RH", ...wanted, copy]);
    const condaFolders = Object.values(condaPackages).map((spec) => condaFolder.bind(null, spec));
    for (const folderIn of [debianSourcesFolder, releasesFolder, ...condaFolders]) {
      if (!existsSync(folderIn())) continue;
      const theirs = folderIn(path.join(home, ".cache"));
      mkdirSync(path.dirname(theirs), { recursive: true });
      mustRun("cp", ["-R", folderIn(), theirs]);
    }
    const node = isOpenToNobody(process.execPath) ? process.execPath : path.join(bin, "node");
    if (node !== process.execPath) {
      copyFileSync(process.execPath, node);
      chmodSync(node, 0o755);
    }
    mustRun("chown", ["-RhP", `${NOBODY.uid}:${NOBODY.gid}`, room]);

    const inherited = Object.entries(process.env).filter(([name]) => !/^(XDG|npm)_/i.test(name));
    const env = {
      ...Object.fromEntries(inherited),
      HOME: home,
      USER: "nobody",
      LOGNAME: "nobody",
      TMPDIR: temporary,
      PATH: `${bin}${path.delimiter}${process.env.PATH}`,
    };
    return spawnSync(node, args, { ...NOBODY, cwd: copy, env, stdio: "inherit" }).status ?? 1;
  } finally {
    rmSync(room, { recursive: true, force: true });
  }
}
