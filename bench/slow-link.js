// A first fetch with ws.lock, from a server that holds back every answer, beside one that does not.
import { copyFileSync } from "node:fs";
import path from "node:path";
import { execute, printRatio, printTiming, printTitle, race } from "./measure.js";
import { serve } from "./nginx.js";
import { newWorkspace } from "./repository.js";
import { standardWorkload } from "./workload.js";

export const tools = ["boost", "nginx", "nginx-echo"];

const delay = 0.03;
const rounds = 5;
const target = 1.25;

/** @param {string} scratch */
export async function run(scratch) {
  const { root, declared } = await standardWorkload();
  const [far, near] = [await serve(root, scratch, delay), await serve(root, scratch)];
  const first = newWorkspace(path.join(scratch, "first"), near.url, declared);
  await execute(first);
  const cloneFor = (name, url) => (round) => {
    const fetch = newWorkspace(path.join(scratch, `${name}-${round}`), url, declared);
    copyFileSync(path.join(first.cwd, "ws.lock"), path.join(fetch.cwd, "ws.lock"));
    return fetch;
  };

  printTitle(`Cold fetch with ws.lock; median of ${rounds}`);
  const [slow, quick] = await race([cloneFor("far", far.url), cloneFor("near", near.url)], rounds);
  printTiming(`${delay * 1000} ms added to each request`, slow);
  printTiming("without", quick);
  printRatio(slow, quick, target);
}
