// The memory that a fetch of one 5 GB tar needs. It takes about 15 GB of disk, 2 of them to keep.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { execute, megabytes, peakMemory, printMemory, printTitle } from "./measure.js";
import { serve } from "./nginx.js";
import {
  cachedRepository,
  declare,
  group,
  newWorkspace,
  sha1Of,
  version,
  writeMachineCode,
} from "./repository.js";

export const tools = ["nginx", "tar", "time", "zstd"];

const size = 5e9;

/** @param {string} scratch */
export async function run(scratch) {
  const { root, checksum } = await cachedRepository("huge-tar-1", buildRepository);
  const { url } = await serve(root, scratch);
  const fetch = newWorkspace(scratch, url, ["sdk"]);
  const entry = `{ dependency: "${group}:sdk:${version}", unpackTars: true }`;
  declare(fetch.cwd, url, ["sdk"], () => entry);

  printTitle(`Memory in a cold fetch of one tar of ${megabytes(size)}, compressed with zstd`);
  const peak = await peakMemory(fetch);
  const actual = await sha1Of(path.join(fetch.cwd, "dep/sdk/assets.pak"));
  if (actual !== checksum) throw new Error("assets.pak differs from the file that was packed");
  printMemory(peak);
}

/** @param {string} root */
async function buildRepository(root) {
  const folder = path.join(root, group, "sdk", version);
  const [loose, tar] = [path.join(root, "assets.pak"), path.join(folder, `sdk-${version}.tar.zst`)];
  mkdirSync(folder, { recursive: true });
  writeMachineCode(loose, size);
  const checksum = await sha1Of(loose);
  await execute({ argv: ["tar", "-I", "zstd -1", "-cf", tar, "assets.pak"], cwd: root });
  rmSync(loose);
  const descriptor = path.join(folder, `ivy-${version}.xml`);
  writeFileSync(
    descriptor,
    `<ivy-module version="2.0">
  <info organisation="${group}" module="sdk" revision="${version}" status="release"/>
  <publications><artifact name="sdk" type="tar" ext="tar.zst"/></publications>
</ivy-module>
`,
  );
  for (const file of [descriptor, tar]) writeFileSync(`${file}.sha1`, await sha1Of(file));
  return { checksum };
}
