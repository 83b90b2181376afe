// The outside programs that the demo, the tests and the benchmark use.
import { existsSync, readdirSync, statSync } from "node:fs";
import path from "node:path";

/**
 * @typedef {object} Tool
 * @property {string} debianPackage
 * @property {string[]} [commands] Names to look for on PATH.
 * @property {string[]} [paths] Places to look at next.
 */

/** @satisfies {Record<string, Tool>} */
export const tools = {
  "7z": { debianPackage: "p7zip-full", commands: ["7z", "7zz"] },
  "aarch64-g++": { debianPackage: "g++-aarch64-linux-gnu", commands: ["aarch64-linux-gnu-g++"] },
  apache: { debianPackage: "apache2-bin", paths: ["/usr/sbin/apache2"] },
  "apache-svn": {
    debianPackage: "libapache2-mod-svn",
    paths: ["/usr/lib/apache2/modules/mod_dav_svn.so"],
  },
  ar: { debianPackage: "binutils", commands: ["ar"] },
  boost: {
    debianPackage: "libboost-dev",
    paths: ["/usr/include/boost", "/usr/local/include/boost", "/opt/homebrew/include/boost"],
  },
  catch2: { debianPackage: "catch2", paths: ["/usr/include/catch2"] },
  ccache: { debianPackage: "ccache", commands: ["ccache"] },
  clang: { debianPackage: "clang", commands: ["clang"] },
  cmake: { debianPackage: "cmake", commands: ["cmake"] },
  cunit: { debianPackage: "libcunit1-dev", paths: ["/usr/include/CUnit"] },
  curl: { debianPackage: "curl", commands: ["curl"] },
  "dbus-run-session": { debianPackage: "dbus", commands: ["dbus-run-session"] },
  distcc: { debianPackage: "distcc", commands: ["distcc"] },
  distccd: { debianPackage: "distcc", commands: ["distccd"] },
  "g++": { debianPackage: "g++", commands: ["g++"] },
  gcc: { debianPackage: "gcc", commands: ["gcc"] },
  git: { debianPackage: "git", commands: ["git"] },
  "gnome-keyring": { debianPackage: "gnome-keyring", commands: ["gnome-keyring-daemon"] },
  gobjc: { debianPackage: "gobjc", paths: gccParts("cc1obj") },
  "gobjc++": { debianPackage: "gobjc++", paths: gccParts("cc1objplus") },
  googletest: { debianPackage: "googletest", paths: ["/usr/src/googletest/googletest"] },
  gradle: { debianPackage: "gradle", commands: ["gradle"] },
  groovy: { debianPackage: "groovy", commands: ["groovy"] },
  gtest: { debianPackage: "libgtest-dev", paths: ["/usr/include/gtest"] },
  hg: { debianPackage: "mercurial", commands: ["hg"] },
  ivy: { debianPackage: "ivy", paths: ["/usr/share/java/ivy.jar"] },
  java: { debianPackage: "default-jre-headless", commands: ["java"] },
  "maven-dependency-plugin": {
    debianPackage: "libmaven-dependency-plugin-java",
    paths: ["/usr/share/maven-repo/org/apache/maven/plugins/maven-dependency-plugin"],
  },
  // The POMs of whichever Java packages are installed. Gradle brings several hundred.
  "maven-repo": { debianPackage: "gradle", paths: ["/usr/share/maven-repo"] },
  mvn: { debianPackage: "maven", commands: ["mvn"] },
  // Debian leaves /usr/sbin out of an ordinary user's PATH.
  nginx: { debianPackage: "nginx-light", commands: ["nginx"], paths: ["/usr/sbin/nginx"] },
  ninja: { debianPackage: "ninja-build", commands: ["ninja"] },
  openssl: { debianPackage: "openssl", commands: ["openssl"] },
  "pkg-config": { debianPackage: "pkg-config", commands: ["pkg-config"] },
  "qemu-aarch64": { debianPackage: "qemu-user", commands: ["qemu-aarch64"] },
  readelf: { debianPackage: "binutils", commands: ["readelf"] },
  // The program of this name on macOS takes other options.
  script: { debianPackage: "bsdutils", commands: process.platform === "linux" ? ["script"] : [] },
  "secret-tool": { debianPackage: "libsecret-tools", commands: ["secret-tool"] },
  setpriv: { debianPackage: "util-linux", commands: ["setpriv"] },
  strace: { debianPackage: "strace", commands: ["strace"] },
  svn: { debianPackage: "subversion", commands: ["svn"] },
  svnadmin: { debianPackage: "subversion", commands: ["svnadmin"] },
  time: { debianPackage: "time", commands: ["gtime", "time"] },
  unzip: { debianPackage: "unzip", commands: ["unzip"] },
  vcs: { debianPackage: "vcstool", commands: ["vcs"] },
  zip: { debianPackage: "zip", commands: ["zip"] },
  zlib: { debianPackage: "zlib1g-dev", paths: ["/usr/include/zlib.h"] },
};

/** @typedef {keyof typeof tools} ToolName */

/**
 * Where a tool's program (or its jar, or its folder of headers) is, if it is installed.
 * @param {ToolName} name
 * @returns {string | undefined}
 */
export function findTool(name) {
  /** @type {Tool} */
  const { commands = [], paths = [] } = tools[name];
  return commands.flatMap(placesOnPath).find(isFile) ?? paths.find(existsSync);
}

/**
 * Where GCC may keep the compiler of one language: in a folder for each target and version.
 * @param {string} name
 */
function gccParts(name) {
  /** @param {string} folder */
  const children = (folder) =>
    statSync(folder, { throwIfNoEntry: false })?.isDirectory()
      ? readdirSync(folder).map((child) => path.join(folder, child))
      : [];
  const versions = ["/usr/lib/gcc", "/usr/libexec/gcc"].flatMap(children).flatMap(children);
  return versions.map((folder) => path.join(folder, name));
}

/** @param {string} command */
function placesOnPath(command) {
  const endings = process.platform === "win32" ? [".exe", ".cmd", ".bat"] : [""];
  const folders = (process.env.PATH ?? "").split(path.delimiter).filter(Boolean);
  return folders.flatMap((folder) => endings.map((ending) => path.join(folder, command + ending)));
}

/** @param {string} file */
function isFile(file) {
  return existsSync(file) && statSync(file).isFile();
}
