// The outside programs that the demo, the tests and the benchmark use.
import { existsSync, statSync } from "node:fs";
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
  apache: { debianPackage: "apache2-bin", paths: ["/usr/sbin/apache2"] },
  "apache-svn": {
    debianPackage: "libapache2-mod-svn",
    paths: ["/usr/lib/apache2/modules/mod_dav_svn.so"],
  },
  boost: {
    debianPackage: "libboost-dev",
    paths: ["/usr/include/boost", "/usr/local/include/boost", "/opt/homebrew/include/boost"],
  },
  curl: { debianPackage: "curl", commands: ["curl"] },
  "dbus-run-session": { debianPackage: "dbus", commands: ["dbus-run-session"] },
  "g++": { debianPackage: "g++", commands: ["g++"] },
  git: { debianPackage: "git", commands: ["git"] },
  "gnome-keyring": { debianPackage: "gnome-keyring", commands: ["gnome-keyring-daemon"] },
  gradle: { debianPackage: "gradle", commands: ["gradle"] },
  hg: { debianPackage: "mercurial", commands: ["hg"] },
  ivy: { debianPackage: "ivy", paths: ["/usr/share/java/ivy.jar"] },
  java: { debianPackage: "default-jre-headless", commands: ["java"] },
  // Debian leaves /usr/sbin out of an ordinary user's PATH.
  nginx: { debianPackage: "nginx-light", commands: ["nginx"], paths: ["/usr/sbin/nginx"] },
  openssl: { debianPackage: "openssl", commands: ["openssl"] },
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
