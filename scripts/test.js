// `npm test`: sets up, builds, and runs vitest with the arguments given.
// To run tests against the bundle as it stands, use `npx vitest run FILE`.
// With `--unprivileged`, root runs them as `nobody`.
import { build, ensureDependencies, ensureTools, runTests } from "./setup.js";
import { narrowPath, runAsNobody } from "./unprivileged.js";

const flag = process.argv.indexOf("--unprivileged");
// The tests of the installation need the npm settings of whoever started the run.
if (flag >= 0) process.argv.splice(flag, 1, "--exclude=test/e2e/install.test.ts");
const dropsRoot = flag >= 0 && process.getuid?.() === 0;

ensureDependencies();
if (dropsRoot) narrowPath();
ensureTools([
  "7z",
  "aarch64-g++",
  "apache",
  "apache-svn",
  "ar",
  "catch2",
  "ccache",
  "clang",
  "cmake",
  "cunit",
  "dbus-run-session",
  "distcc",
  "distccd",
  "dot",
  "fish",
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
  "zsh",
]);
build();
if (!dropsRoot) runTests("host");
process.exit(
  runAsNobody([
    "node_modules/vitest/vitest.mjs",
    "run",
    "--project=host",
    ...process.argv.slice(2),
  ]),
);
