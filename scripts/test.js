// `npm test`: sets up, builds, and runs vitest with the arguments given.
// To run tests against the bundle as it stands, use `npx vitest run FILE`.
// With `--unprivileged`, root runs them as `nobody`, and those of the installation are left out.
import {
  build,
  ensureCondaPackage,
  ensureDebianSource,
  ensureDependencies,
  ensureRelease,
  ensureTools,
  ensureUpstreamArchive,
  runTests,
} from "./setup.js";
import { condaPackages, previousRelease } from "./tools.js";
import { narrowPath, runAsNobody } from "./unprivileged.js";

const flag = process.argv.indexOf("--unprivileged");
if (flag >= 0) process.argv.splice(flag, 1);
else process.argv.push("--project=install");
const dropsRoot = flag >= 0 && process.getuid?.() === 0;

ensureDependencies();
if (dropsRoot) narrowPath();
ensureTools([
  "7z",
  "aarch64-g++",
  "apache",
  "apache-svn",
  "ar",
  "autoreconf",
  "bzip2",
  "catch2",
  "ccache",
  "clang",
  "clang-rt",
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
  "git-lfs",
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
  "make",
  "maven-dependency-plugin",
  "meson",
  "mvn",
  "nginx",
  "ninja",
  "openssl",
  "patch",
  "pkg-config",
  "png",
  "qemu-aarch64",
  "readelf",
  "script",
  "secret-tool",
  "strace",
  "svn",
  "svnadmin",
  "tar",
  "unzip",
  "xz",
  "zip",
  "zlib",
  "zsh",
  "zstd",
]);
for (const name of ["gradle", "zlib", "libpng1.6"]) ensureDebianSource(name);
for (const name of ["zlib", "libpng1.6", "lua5.4"]) ensureUpstreamArchive(name);
for (const spec of Object.values(condaPackages)) ensureCondaPackage(spec);
ensureRelease(previousRelease);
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
