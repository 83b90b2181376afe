// The memory that a fetch of one 5 GB zip needs. It takes about 16 GB of disk, 5 of them to keep.
// One entry is stored and passes 4 GiB, so it needs zip64. The other is deflated.
import { mkdirSync, rmSync, statSync } from "node:fs";
import path from "node:path";
import { execute, megabytes, peakMemory, printMemory, printTitle } from "./measure.js";
import { serve } from "./nginx.js";
import {
  cachedRepository,
  describeModule,
  newWorkspace,
  sha1Of,
  writeMachineCode,
  zipPath,
} from "./repository.js";

export const tools = ["nginx", "time", "zip"];

const entrySizes = { "assets.pak": 4.7e9, "symbols.pdb": 1e9 };

/** @param {string} scratch */
export async function run(scratch) {
  const { root, zipBytes, checksums } = await cachedRepository("huge-zip-1", buildRepository);
  const { url } = await serve(root, scratch);
  const fetch = newWorkspace(scratch, url, ["sdk"]);

  printTitle(`Memory in a cold fetch of one zip of ${megabytes(zipBytes)}`);
  const peak = await peakMemory(fetch);
  for (const [name, expected] of Object.entries(checksums)) {
    const actual = await sha1Of(path.join(fetch.cwd, "dep/sdk", name));
    if (actual !== expected) throw new Error(`${name} differs from the file that was zipped`);
  }
  printMemory(peak);
}

/** @param {string} root */
async function buildRepository(root) {
  const loose = path.join(root, "loose");
  const zip = path.join(root, zipPath("sdk", "runtime"));
  for (const folder of [loose, path.dirname(zip)]) mkdirSync(folder, { recursive: true });
  const checksums = {};
  for (const [name, size] of Object.entries(entrySizes)) {
    writeMachineCode(path.join(loose, name), size);
    checksums[name] = await sha1Of(path.join(loose, name));
  }
  const argv = ["zip", "-q", "-1", "--suffixes", ".pak", zip, ...Object.keys(entrySizes)];
  await execute({ argv, cwd: loose });
  rmSync(loose, { recursive: true });
  await describeModule(root, { name: "sdk", configurations: ["runtime"], needs: [] });
  return { zipBytes: statSync(zip).size, checksums };
}
