// A first fetch, with an empty cache and no ws.lock, beside the fastest that a shell script does.
// The script has every advantage: it knows the URLs, reads no descriptor, checks no checksum,
// starts one `unzip` for each module rather than each zip, and takes the largest module first.
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { printRatio, printTiming, printTitle, race, requireEqualTrees } from "./measure.js";
import { serve } from "./nginx.js";
import { newWorkspace } from "./repository.js";
import { standardWorkload } from "./workload.js";

export const tools = ["boost", "curl", "nginx", "unzip"];

const rounds = 5;
const target = 1.0;

/** @param {string} scratch */
export async function run(scratch) {
  const workload = await standardWorkload();
  const { url } = await serve(workload.root, scratch);
  const ourFolder = (round) => path.join(scratch, `ws-${round}`);
  const theirFolder = (round) => path.join(scratch, `script-${round}`);

  printTitle(`Cold fetch of ${workload.summary}; median of ${rounds}`);
  const [ours, theirs] = await race(
    [
      (round) => newWorkspace(ourFolder(round), url, workload.declared),
      (round) => curlAndUnzip(theirFolder(round), url, workload.modules),
    ],
    rounds,
  );
  for (let round = 1; round <= rounds; round++) {
    const fetched = path.join(ourFolder(round), "app/dep");
    await requireEqualTrees(fetched, path.join(theirFolder(round), "dep"));
  }
  printTiming("ws fetchAllDependencies", ours);
  printTiming("curl -Z, then 2 unzip at a time", theirs);
  printRatio(ours, theirs, target);
}

/**
 * @param {string} cwd
 * @param {string} url
 * @param {import("./workload.js").Workload["modules"]} modules
 * @returns {import("./measure.js").Command}
 */
function curlAndUnzip(cwd, url, modules) {
  const urls = modules.flatMap(({ zips }) => zips.map((zip) => `url = ${url}/${zip}\n`));
  mkdirSync(path.join(cwd, "dep"), { recursive: true });
  writeFileSync(path.join(cwd, "urls.txt"), urls.join(""));
  writeFileSync(path.join(cwd, "modules.txt"), modules.map(({ name }) => `${name}\n`).join(""));
  const script = [
    "curl -q -Z --no-progress-meter --fail --remote-name-all --config urls.txt",
    "xargs -P 2 -I NAME unzip -q 'NAME-*.zip' -d dep/NAME < modules.txt",
  ];
  return { argv: ["sh", "-c", script.join(" && ")], cwd };
}
