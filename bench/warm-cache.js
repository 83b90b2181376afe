// Fetches that have something to do, and find most or all of it in the cache.
import { copyFileSync, readdirSync, readFileSync, statSync } from "node:fs";
import path from "node:path";
import {
  execute,
  printRatio,
  printTiming,
  printTitle,
  printVerdict,
  race,
  requireEqualTrees,
} from "./measure.js";
import { serve } from "./nginx.js";
import { declare, group, newWorkspace, version } from "./repository.js";
import { nextVersion, standardWorkload } from "./workload.js";

export const tools = ["boost", "nginx"];

const rounds = 21;
const target = 8;

/** @param {string} scratch */
export async function run(scratch) {
  const workload = await standardWorkload();
  const server = await serve(workload.root, scratch);
  const { declared } = workload;
  const home = path.join(scratch, "home");
  const workspace = (name) => newWorkspace(path.join(scratch, name), server.url, declared, home);
  const first = workspace("first");
  await execute(first);

  const clone = (round) => {
    const fetch = workspace(`clone-${round}`);
    copyFileSync(path.join(first.cwd, "ws.lock"), path.join(fetch.cwd, "ws.lock"));
    return fetch;
  };
  const switching = workspace("switching");
  const switchTo = (round) => {
    const chosen = (name) => (name === declared[0] && round % 2 === 1 ? nextVersion : version);
    declare(switching.cwd, server.url, declared, (name) => `${group}:${name}:${chosen(name)}`);
    return switching;
  };
  await execute(switchTo(1));
  const bareNode = () => ({ ...first, argv: [process.execPath, "-e", "0"] });
  const before = server.requestCount();

  printTitle(`A warm cache of ${workload.modules.length} modules; median of ${rounds}`);
  const [node, locked, unlocked, switched] = await race(
    [bareNode, clone, (round) => workspace(`new-${round}`), switchTo],
    rounds,
  );
  const requests = server.requestCount() - before;
  await requireEqualTrees(
    path.join(scratch, `clone-${rounds}/app/dep`),
    path.join(first.cwd, "dep"),
  );
  readFileSync(path.join(switching.cwd, "dep", declared[0], "NEWS"));
  printTiming("node -e 0", node);
  for (const [label, timing] of [
    ["a new workspace, with ws.lock", locked],
    ["a new workspace, without", unlocked],
    ["back to a cached version", switched],
  ]) {
    printTiming(label, timing);
    printRatio(timing, node, target);
  }
  printVerdict("requests", String(requests), "none", requests === 0);

  await addConfiguration(
    path.join(scratch, "growing"),
    server,
    workload,
    path.join(first.cwd, "dep"),
  );
}

/**
 * @param {string} folder
 * @param {Awaited<ReturnType<typeof serve>>} server
 * @param {import("./workload.js").Workload} workload
 * @param {string} expected What all configurations come to.
 */
async function addConfiguration(folder, server, { declared, modules }, expected) {
  printTitle("One more configuration of every module: Release after common and Debug");
  const fetch = newWorkspace(folder, server.url, declared);
  const take = (configurations) => {
    const entry = (name) =>
      `{ dependency: "${group}:${name}:${version}", configuration: "all->${configurations}" }`;
    declare(fetch.cwd, server.url, declared, entry, "configurations: { all: }\n");
    return execute(fetch);
  };
  await take("import_common,import_x64_Debug");
  const before = server.requestCount();
  await take("import_common,import_x64_Debug,import_x64_Release");
  const dep = path.join(fetch.cwd, "dep");
  await requireEqualTrees(dep, expected);
  const zips = server
    .requests()
    .slice(before)
    .filter((it) => it.endsWith(".zip"));
  // A file that was taken over from the earlier tree has two names.
  const inflated = modules
    .flatMap(({ name }) =>
      readdirSync(path.join(dep, name), { recursive: true }).map((it) => path.join(dep, name, it)),
    )
    .filter((file) => statSync(file).isFile() && statSync(file).nlink === 1);
  for (const [label, items] of [
    ["zips downloaded", zips],
    ["files inflated", inflated],
  ]) {
    const met = items.length === modules.length && items.every((it) => it.includes("Release"));
    printVerdict(label, String(items.length), `the ${modules.length} new ones`, met);
  }
}
