// Builds the Ivy repositories that the cases fetch from, and workspaces that use them.
import { createHash } from "node:crypto";
import {
  appendFileSync,
  createReadStream,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir, userInfo } from "node:os";
import path from "node:path";
import { pipeline } from "node:stream/promises";

export const group = "org.bench";
export const version = "1.0";

/**
 * Builds a repository once, and keeps it under the temporary folder for later runs.
 * @template Facts
 * @param {string} name Give it a new one whenever `build` makes something else.
 * @param {(root: string) => Promise<Facts>} build Fills the folder, and returns plain data.
 * @returns {Promise<Facts & { root: string }>}
 */
export async function cachedRepository(name, build) {
  const root = path.join(tmpdir(), `ws-bench-${userInfo().username}`, name);
  // Written last, so it also says that the repository is whole.
  const facts = path.join(root, "facts.json");
  if (!existsSync(facts)) {
    console.error(`Building ${root}, once`);
    rmSync(root, { recursive: true, force: true });
    mkdirSync(root, { recursive: true });
    writeFileSync(facts, JSON.stringify(await build(root)));
  }
  return { ...JSON.parse(readFileSync(facts, "utf8")), root };
}

/**
 * @param {string} name
 * @param {string} configuration
 * @returns {string} The path in a repository of a module's zip for that configuration.
 */
export function zipPath(name, configuration, revision = version) {
  return `${group}/${name}/${revision}/${name}-${configuration}-${revision}.zip`;
}

/**
 * Adds the descriptor and the checksum files to a module whose zips are in place.
 * @param {string} root
 * @param {{ name: string, configurations: string[], needs: string[], revision?: string }} module
 */
export async function describeModule(root, { name, configurations, needs, revision = version }) {
  const descriptor = path.join(root, group, name, revision, `ivy-${revision}.xml`);
  const mapping = configurations.map((conf) => `${conf}->${conf}`).join(";");
  const declaration = (conf) => `<conf name="${conf}"/>`;
  const artifact = (conf) => `<artifact name="${name}-${conf}" type="zip" conf="${conf}"/>`;
  const dependency = (need) =>
    `<dependency org="${group}" name="${need}" rev="${version}" conf="${mapping}"/>`;
  writeFileSync(
    descriptor,
    `<?xml version="1.0" encoding="UTF-8"?>
<ivy-module version="2.0">
  <info organisation="${group}" module="${name}" revision="${revision}" status="release"/>
  <configurations>${configurations.map(declaration).join("")}</configurations>
  <publications>${configurations.map(artifact).join("")}</publications>
  <dependencies>${needs.map(dependency).join("")}</dependencies>
</ivy-module>
`,
  );
  const zips = configurations.map((conf) => path.join(root, zipPath(name, conf, revision)));
  for (const file of [descriptor, ...zips]) writeFileSync(`${file}.sha1`, await sha1Of(file));
}

/** @param {string} file */
export async function sha1Of(file) {
  const hash = createHash("sha1");
  await pipeline(createReadStream(file, { highWaterMark: 1 << 20 }), hash);
  return hash.digest("hex");
}

/**
 * Makes a workspace with no ws.lock and an empty cache of its own.
 * @param {string} folder
 * @param {string} url
 * @param {string[]} names The modules to declare, each at `dep/<name>`.
 * @param {string} [home] For a cache that is shared.
 * @returns {import("./measure.js").Command} Its fetch.
 */
export function newWorkspace(folder, url, names, home = path.join(folder, "home")) {
  const cwd = path.join(folder, "app");
  mkdirSync(cwd, { recursive: true });
  declare(cwd, url, names, (name) => `${group}:${name}:${version}`);
  const ws = path.join(import.meta.dirname, "../bin/ws.js");
  return { argv: [process.execPath, ws, "fetchAllDependencies"], cwd, env: { WS_HOME: home } };
}

/**
 * Writes a workspace's manifest.
 * @param {string} cwd
 * @param {string} url
 * @param {string[]} names
 * @param {(name: string) => string} entryOf
 */
export function declare(cwd, url, names, entryOf, more = "") {
  const entries = names.map((name) => `  dep/${name}: ${entryOf(name)}\n`);
  const manifest = `repositories:\n  - ivy: ${url}\npackedDependencies:\n${entries.join("")}`;
  writeFileSync(path.join(cwd, "ws.yaml"), manifest + more);
}

/**
 * @param {string} file
 * @param {number} size
 */
export function writeMachineCode(file, size) {
  const block = readFileSync(process.execPath);
  for (let left = size; left > 0; left -= block.length) {
    appendFileSync(file, block.subarray(0, left));
  }
}
