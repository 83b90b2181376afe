// The memory that a first fetch of the standard workload needs, worker threads included.
import path from "node:path";
import { peakMemory, printMemory, printTitle } from "./measure.js";
import { serve } from "./nginx.js";
import { newWorkspace } from "./repository.js";
import { standardWorkload } from "./workload.js";

export const tools = ["boost", "nginx", "time"];

const rounds = 3;

/** @param {string} scratch */
export async function run(scratch) {
  const workload = await standardWorkload();
  const { url } = await serve(workload.root, scratch);

  // The target is a ceiling, so the worst run counts.
  printTitle(`Memory in a cold fetch of ${workload.modules.length} modules; highest of ${rounds}`);
  const peaks = [];
  for (let round = 1; round <= rounds; round++) {
    const fetch = newWorkspace(path.join(scratch, `ws-${round}`), url, workload.declared);
    peaks.push(await peakMemory(fetch));
  }
  printMemory(Math.max(...peaks));
}
