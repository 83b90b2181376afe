// The standard workload: 60 modules of three zips each, in a graph four levels deep.
// Boost's headers are dealt out among the modules, and each has a Debug and a Release library.
// A library is a slice of Node's own executable: machine code and symbol tables that compress as a
// real one does, and that every machine has. As in real projects, a few modules hold most bytes.
import { mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import path from "node:path";
import AdmZip from "adm-zip";
import { findTool } from "../scripts/tools.js";
import { megabytes } from "./measure.js";
import { cachedRepository, describeModule, zipPath } from "./repository.js";

/**
 * @typedef {object} Workload
 * @property {string} root The repository's folder.
 * @property {string[]} declared The modules that a manifest names. They bring all the others.
 * @property {{ name: string, zips: string[] }[]} modules The largest first.
 * @property {string} summary
 */

export const nextVersion = "2.0";

const moduleCount = 60;
const declaredCount = 4;
const libraryBytes = { Debug: 170e6, Release: 90e6 };

/** @returns {Promise<Workload>} */
export function standardWorkload() {
  return cachedRepository("standard-2", buildRepository);
}

/** @param {string} root */
async function buildRepository(root) {
  const headers = readHeaders();
  const machineCode = readFileSync(process.execPath);
  const modules = [];
  const sizes = { files: [], zips: [] };
  for (let rank = 0; rank < moduleCount; rank++) {
    // A stride that is coprime to the count spreads the large modules over all levels.
    const index = (rank * 37 + 17) % moduleCount;
    const name = moduleName(index);
    const packages = packagesOf(name, rank, headers, machineCode);
    const zips = [];
    for (const [configuration, files] of Object.entries(packages)) {
      const zip = zipPath(name, configuration);
      zips.push(zip);
      sizes.zips.push(writeZip(path.join(root, zip), files));
      sizes.files.push(...files.map(({ content }) => content.length));
    }
    const configurations = Object.keys(packages);
    await describeModule(root, { name, configurations, needs: needsOf(index).map(moduleName) });
    modules.push({ name, zips });
    if (index === 0) await addNextVersion(root, name, packages);
  }
  return {
    declared: Array.from({ length: declaredCount }, (_, index) => moduleName(index)),
    modules,
    summary:
      `${moduleCount} modules, ${sizes.zips.length} zips (${megabytes(sum(sizes.zips))}), ` +
      `${sizes.files.length} files (${megabytes(sum(sizes.files))})`,
  };
}

/**
 * A second version of the first declared module, to switch to.
 * @param {string} root
 * @param {string} name
 * @param {Record<string, Entry[]>} packages
 */
async function addNextVersion(root, name, packages) {
  const news = { name: "NEWS", content: Buffer.from(nextVersion) };
  for (const [configuration, files] of Object.entries(packages)) {
    writeZip(path.join(root, zipPath(name, configuration, nextVersion)), [...files, news]);
  }
  const [configurations, needs] = [Object.keys(packages), needsOf(0).map(moduleName)];
  await describeModule(root, { name, configurations, needs, revision: nextVersion });
}

/** @param {number} index */
function moduleName(index) {
  return `lib${String(index).padStart(2, "0")}`;
}

/**
 * Three modules of the next level, and a fourth that it shares with its neighbour.
 * @param {number} index
 */
function needsOf(index) {
  const first = declaredCount + 3 * index;
  return [first, first + 1, first + 2, first + 3].filter((need) => need < moduleCount);
}

/** @typedef {{ name: string, content: Buffer }} Entry */

/**
 * @param {string} name
 * @param {number} rank 0 for the largest module.
 * @param {Entry[]} headers
 * @param {Buffer} machineCode
 * @returns {Record<string, Entry[]>} The files of each configuration.
 */
function packagesOf(name, rank, headers, machineCode) {
  const library = (configuration) => {
    const [from, to] = shareOf(rank, libraryBytes[configuration]);
    const start = from % (machineCode.length - (to - from));
    const content = machineCode.subarray(start, start + to - from);
    return [{ name: `lib/${configuration}/${name}.a`, content }];
  };
  return {
    import_common: headers.slice(...shareOf(rank, headers.length)),
    import_x64_Debug: library("Debug"),
    import_x64_Release: library("Release"),
  };
}

/**
 * The range of `total` that falls to a module: 13% to the largest, under 1% to the smallest.
 * @param {number} rank
 * @param {number} total
 */
function shareOf(rank, total) {
  return [rank, rank + 1].map((edge) => Math.round(total * Math.sqrt(edge / moduleCount)));
}

/** @returns {Entry[]} */
function readHeaders() {
  const boost = findTool("boost");
  return readdirSync(boost, { recursive: true })
    .filter((file) => statSync(path.join(boost, file)).isFile())
    .sort()
    .map((file) => ({
      name: `include/boost/${file}`,
      content: readFileSync(path.join(boost, file)),
    }));
}

/**
 * @param {string} file
 * @param {Entry[]} entries
 * @returns {number} The size of the zip.
 */
export function writeZip(file, entries) {
  const zip = new AdmZip();
  for (const { name, content } of entries) zip.addFile(name, content);
  mkdirSync(path.dirname(file), { recursive: true });
  zip.writeZip(file);
  return statSync(file).size;
}

/** @param {number[]} numbers */
function sum(numbers) {
  return numbers.reduce((total, number) => total + number, 0);
}
