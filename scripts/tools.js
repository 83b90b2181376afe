// The outside programs that the tests and the benchmark use. `ws` itself needs none of them.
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
  boost: {
    debianPackage: "libboost-dev",
    paths: ["/usr/include/boost", "/usr/local/include/boost", "/opt/homebrew/include/boost"],
  },
  curl: { debianPackage: "curl", commands: ["curl"] },
  "g++": { debianPackage: "g++", commands: ["g++"] },
  git: { debianPackage: "git", commands: ["git"] },
  gradle: { debianPackage: "gradle", commands: ["gradle"] },
  ivy: { debianPackage: "ivy", paths: ["/usr/share/java/ivy.jar"] },
  // Debian leaves /usr/sbin out of an ordinary user's PATH.
  nginx: { debianPackage: "nginx-light", commands: ["nginx"], paths: ["/usr/sbin/nginx"] },
  openssl: { debianPackage: "openssl", commands: ["openssl"] },
  setpriv: { debianPackage: "util-linux", commands: ["setpriv"] },
  time: { debianPackage: "time", commands: ["gtime", "time"] },
  unzip: { debianPackage: "unzip", commands: ["unzip"] },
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
