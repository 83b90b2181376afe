// `npm test`: sets up, builds, and runs vitest with the arguments given.
// To run tests against the bundle as it stands, use `npx vitest run FILE`.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { build, ensureDependencies, ensureTools } from "./setup.js";

ensureDependencies();
ensureTools([
  "7z",
  "apache",
  "apache-svn",
  "dbus-run-session",
  "g++",
  "git",
  "gnome-keyring",
  "gradle",
  "hg",
  "ivy",
  "java",
  "nginx",
  "openssl",
  "script",
  "secret-tool",
  "strace",
  "svn",
  "svnadmin",
  "unzip",
  "zip",
]);
build();

const { status } = spawnSync(
  process.execPath,
  ["node_modules/vitest/vitest.mjs", "run", ...process.argv.slice(2)],
  { cwd: fileURLToPath(new URL("..", import.meta.url)), stdio: "inherit" },
);
process.exit(status ?? 1);
