// The demo. It publishes three C libraries, commits a fourth to git, fetches them into a program's
// workspace, and shows the result. Given a compiler, it then builds and publishes a library, and
// links and installs a program. All that it writes, the caches too, is in .demo/ under the current
// folder.
import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, realpathSync, renameSync, rmSync, statSync } from "node:fs";
import path from "node:path";
import { styleText } from "node:util";
import { commitScene } from "../fixtures/demo/commit.js";
import { ensureTools } from "./setup.js";
import { findTool } from "./tools.js";

const checkout = path.join(import.meta.dirname, "..");
const demo = path.resolve(".demo");
const viewer = path.join(demo, "viewer");

if (ensureTools(["git"]).length > 0) process.exit(1);
rmSync(demo, { recursive: true, force: true });
cpSync(path.join(checkout, "fixtures/demo/viewer"), viewer, { recursive: true });

heading("Three C libraries are published to a folder repository, .demo/repository");
for (const name of ["vec2", "shapes", "canvas"]) {
  const library = path.join(demo, "libraries", name);
  cpSync(path.join(checkout, "fixtures/demo", name), library, { recursive: true });
  ws("-p", path.relative(viewer, library), "publish");
}

heading("A fourth goes into git, at .demo/git/scene. Its own ws.yaml asks for shapes");
console.log(commitScene(path.join(demo, "git/scene")));

heading("One command fetches what .demo/viewer/ws.yaml asks for");
ws("fetchAllDependencies");

heading("scene is a clone. Each packed dependency is a link into a shared cache");
console.log(["viewer", ...treeLines(viewer)].join("\n"));

heading("vec2 is there because canvas and shapes both need it");
ws("dependencies", "--configuration", "build");

heading("One table shows the state of every checkout");
ws("status");

heading("A second fetch has nothing to do");
ws("fetchAllDependencies");

const compiler = findTool("g++");
if (compiler === undefined) {
  heading("With g++ installed, the demo also builds, runs and installs programs");
} else {
  compileByHand(compiler);
  buildAndInstall();
}

heading("Try it yourself");
console.log("node bin/ws.js -p .demo/viewer -g .demo/home why vec2");
console.log("docs/getting-started.md goes on with a project of your own");

/** @param {string} text */
function heading(text) {
  const bold = process.stdout.isTTY && process.stdout.hasColors();
  console.log(`\n${bold ? styleText("bold", text) : `== ${text}`}`);
}

/** @param {string[]} args */
function ws(...args) {
  console.log(`$ ws ${args.join(" ")}`);
  run(process.execPath, [path.join(checkout, "bin/ws.js"), ...args]);
}

/** @param {string} compiler */
function compileByHand(compiler) {
  heading("Any build tool can compile against the links. Here it is plain g++");
  const names = readdirSync(path.join(viewer, "dep"));
  const includes = names.flatMap((name) => [`-Idep/${name}/include`, `-Idep/${name}/config/Debug`]);
  const sources = ["src/main.c", ...names.map((name) => `dep/${name}/src/${name}.c`)];
  // g++ takes a .c file for C++ unless it is told otherwise before each one.
  const inputs = sources.flatMap((file) => ["-x", "c", file]);
  run(compiler, [...includes, ...inputs, "-lm", "-o", "viewer"]);
  run(path.join(viewer, "viewer"), []);
}

function buildAndInstall() {
  for (const name of ["chart", "rainfall"]) {
    cpSync(path.join(checkout, "fixtures/demo", name), path.join(demo, name), { recursive: true });
  }
  heading("ws also builds. It tests a library, and publishes it in Debug and Release");
  ws("-p", "../chart", "test");
  ws("-p", "../chart", "publish");

  heading("A program names the library. ws fetches and links it, with no flags to write");
  ws("-p", "../rainfall", "run");

  heading("An install holds the program and its libraries, and runs wherever it is moved");
  ws("-p", "../rainfall", "install", "--configuration", "Release");
  const installs = path.join(demo, "rainfall/build/install");
  const shipped = path.join(demo, "shipped");
  const [variant] = readdirSync(installs).filter((name) => !name.startsWith("."));
  renameSync(path.join(installs, variant), shipped);
  console.log(["shipped", ...treeLines(shipped)].join("\n"));
  console.log("$ ../shipped/bin/rainfall");
  run(path.join(shipped, "bin/rainfall"), []);
}

/**
 * Runs a command in the viewer's workspace, and ends the demo if it fails.
 * @param {string} command
 * @param {string[]} args
 */
function run(command, args) {
  const caches = { WS_HOME: path.join(demo, "home"), CCACHE_DIR: path.join(demo, "ccache") };
  const env = { ...process.env, ...caches };
  const { status, error } = spawnSync(command, args, { cwd: viewer, env, stdio: "inherit" });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

/**
 * Draws what is in a folder, through links too, without the build_info that every module has.
 * A folder with one entry shares that entry's line.
 * @param {string} folder
 * @returns {string[]}
 */
function treeLines(folder) {
  const entries = readdirSync(folder, { withFileTypes: true }).filter(
    ({ name }) => !name.startsWith(".") && name !== "build_info",
  );
  return entries.flatMap((entry, index) => {
    const [branch, indent] = index === entries.length - 1 ? ["└── ", "    "] : ["├── ", "│   "];
    const file = path.join(folder, entry.name);
    const below = statSync(file).isDirectory() ? treeLines(file) : [];
    if (entry.isDirectory() && below.length === 1) {
      return [`${branch}${entry.name}/${below[0].slice(branch.length)}`];
    }
    const target = entry.isSymbolicLink() ? ` -> ${path.relative(".", realpathSync(file))}` : "";
    return [branch + entry.name + target, ...below.map((line) => indent + line)];
  });
}
