// A fetch in a workspace that is up to date, beside the least that any Node program can take.
import { execute, printRatio, printTiming, printTitle, printVerdict, race } from "./measure.js";
import { serve } from "./nginx.js";
import { newWorkspace } from "./repository.js";
import { standardWorkload } from "./workload.js";

export const tools = ["boost", "nginx"];

const rounds = 41;
const target = 1.7;

/** @param {string} scratch */
export async function run(scratch) {
  const workload = await standardWorkload();
  const { url, requestCount } = await serve(workload.root, scratch);
  const fetch = newWorkspace(scratch, url, workload.declared);
  const bareNode = { ...fetch, argv: [process.execPath, "-e", "0"] };
  await execute(fetch);
  const requestsBefore = requestCount();

  printTitle(`Nothing to do, with ${workload.modules.length} modules linked; median of ${rounds}`);
  const [ours, theirs] = await race([() => fetch, () => bareNode], rounds);
  const requests = requestCount() - requestsBefore;
  printTiming("ws fetchAllDependencies", ours);
  printTiming("node -e 0", theirs);
  printRatio(ours, theirs, target);
  printVerdict("requests", String(requests), "none", requests === 0);
}
