// `npm test`: sets up, builds, and runs vitest with the arguments given.
// To run tests against the bundle as it stands, use `npx vitest run FILE`.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { build, ensureDependencies, ensureTools } from "./setup.js";

ensureDependencies();
ensureTools([
  "7z",
  "aarch64-g++",
  "apache",
  "apache-svn",
  "ar",
  "catch2",
  "ccache",
  "clang",
  "cunit",
  "dbus-run-session",
  "distcc",
  "distccd",
  "g++",
  "gcc",
  "git",
  "gnome-keyring",
  "gobjc",
  "gobjc++",
  "googletest",
  "gradle",
  "groovy",
  "gtest",
  "hg",
  "ivy",
  "java",
  "maven-dependency-plugin",
  "mvn",
  "nginx",
  "ninja",
  "openssl",
  "pkg-config",
  "qemu-aarch64",
  "readelf",
  "script",
  "secret-tool",
  "strace",
  "svn",
  "svnadmin",
  "unzip",
  "zip",
  "zlib",
]);
build();

const { status } = spawnSync(
  process.execPath,
  ["node_modules/vitest/vitest.mjs", "run", ...process.argv.slice(2)],
  { cwd: fileURLToPath(new URL("..", import.meta.url)), stdio: "inherit" },
);
process.exit(status ?? 1);
