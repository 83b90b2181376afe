// Building C projects: clean beside CMake with Ninja, incremental beside Ninja alone, and Gradle.
import { appendFileSync, readFileSync, rmSync, utimesSync } from "node:fs";
import path from "node:path";
import { execute, printRatio, printTiming, printTitle, printVerdict, race } from "./measure.js";
import { writeProjects } from "./native-projects.js";
import { compareWithNinja } from "./over-ninja.js";

export const tools = ["ccache", "cmake", "g++", "gcc", "git", "gradle", "ninja", "strace"];

const size = { projects: 20, sources: 100, headers: 50 };
const cleanRounds = 3;
const cleanTarget = 1.03;

const variant = `${process.arch}_Debug`;

/** @typedef {Awaited<ReturnType<typeof writeProjects>>} Projects */

/** @param {string} scratch */
export async function run(scratch) {
  const fetch = (cwd) => ws(cwd, "fetch");
  const projects = await writeProjects(path.join(scratch, "whole"), size, fetch);
  const sample = await writeProjects(path.join(scratch, "sample"), { ...size, projects: 2 }, fetch);
  const { workspace, origin } = projects;

  const summary = `${size.projects} projects of ${size.sources} sources and ${size.headers} headers`;
  printTitle(`A clean build of ${summary}; median of ${cleanRounds}`);
  // The sample is enough to warm the page cache, in the round that is not counted.
  const [ours, theirs] = await race(
    [cleanWs, cleanCmake].map((clean) => (round) => clean(round === 0 ? sample : projects)),
    cleanRounds,
  );
  await execute({ argv: [path.join(workspace, "build", variant, "bin/app")], cwd: workspace });
  printTiming("ws build", ours);
  printTiming("cmake, then ninja", theirs);
  printRatio(ours, theirs, cleanTarget);

  await compareWithNinja("Nothing to do", ws(workspace, "build"), () => {});
  await compareWithNinja("One changed source", ws(workspace, "build"), () =>
    changeSource(workspace),
  );
  await touchHeaderWithCcache(sample);
  await timeGradle(origin);
}

/**
 * @param {string} cwd
 * @param {string} task
 * @returns {import("./measure.js").Command}
 */
function ws(cwd, task, launcher = "none") {
  const env = {
    WS_HOME: path.join(cwd, "../home"),
    WS_LAUNCHER: launcher,
    CCACHE_DIR: path.join(cwd, "../ccache"),
  };
  return {
    argv: [process.execPath, path.join(import.meta.dirname, "../bin/ws.js"), task],
    cwd,
    env,
  };
}

/** @param {Projects} projects */
function cleanWs({ workspace, names }, launcher = "none") {
  for (const folder of [".", ".ws", ...names]) {
    rmSync(path.join(workspace, folder, "build"), { recursive: true, force: true });
  }
  return ws(workspace, "build", launcher);
}

/** @param {Projects} projects */
function cleanCmake({ origin }) {
  rmSync(path.join(origin, "../cmake"), { recursive: true, force: true });
  const configure = "cmake -G Ninja -B ../cmake -DCMAKE_BUILD_TYPE=Debug -DCMAKE_C_COMPILER=gcc";
  return { argv: ["sh", "-c", `${configure} && ninja -C ../cmake`], cwd: origin };
}

let changes = 0;

/** @param {string} root */
function changeSource(root) {
  appendFileSync(path.join(root, "lib0/src/main/c/s0.c"), `int change${++changes};\n`);
}

/** @param {Projects} projects */
async function touchHeaderWithCcache(projects) {
  printTitle(`A touched header with ccache, in ${projects.names.length} of the projects`);
  const build = cleanWs(projects, "ccache");
  await execute(build);
  const now = new Date();
  utimesSync(path.join(projects.workspace, "lib0/src/main/headers/lib0/h0.h"), now, now);
  const trace = path.join(projects.workspace, "../trace");
  const strace = ["strace", "-f", "-qq", "-e", "trace=execve", "-o", trace];
  await execute({ ...build, argv: [...strace, ...build.argv] });
  const calls = readFileSync(trace, "utf8");
  const starts = (program) => calls.match(new RegExp(`execve\\("[^"]*/${program}"`, "g"))?.length;
  if (!starts("ccache")) throw new Error("the touched header did not reach ccache");
  const compilers = starts("cc1") ?? 0;
  printVerdict("compilers started", String(compilers), "none", compilers === 0);
}

/** @param {string} cwd */
async function timeGradle(cwd) {
  printTitle("Gradle on the same projects, with its daemon running; one round");
  const env = { GRADLE_USER_HOME: path.join(cwd, "../gradle") };
  const gradle = (...args) => execute({ argv: ["gradle", "--offline", ...args], cwd, env });
  const timeBuild = async (label) => {
    const seconds = await gradle("--parallel", ":mainExecutable");
    printTiming(label, { median: seconds, least: seconds, most: seconds });
  };
  try {
    await gradle("help");
    await timeBuild("clean");
    await timeBuild("nothing to do");
    changeSource(cwd);
    await timeBuild("one changed source");
  } finally {
    await gradle("--stop");
  }
}
