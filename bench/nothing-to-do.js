// A fetch in a workspace that is up to date, beside the least that any Node program can take.
import { rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { execute, printRatio, printTiming, printTitle, printVerdict, race } from "./measure.js";
import { serve } from "./nginx.js";
import { group, newWorkspace, version } from "./repository.js";
import { standardWorkload } from "./workload.js";

export const tools = ["boost", "nginx"];

const rounds = 41;
const target = 1.25;
const scriptTarget = 1.1;

/** The same workspace, described by a Holy Gradle script. */
function scriptedWorkspace(folder, url, names) {
  const fetch = newWorkspace(folder, url, names);
  rmSync(path.join(fetch.cwd, "ws.yaml"));
  const script = `repositories.ivy { url "${url}" }
configurations { libraries }
packedDependencies {
  ${JSON.stringify(names)}.each { name ->
    "dep/$name" {
      dependency "${group}:$name:${version}"
      configuration "libraries->import_common,import_x64_Debug,import_x64_Release"
    }
  }
}`;
  writeFileSync(path.join(fetch.cwd, "build.gradle"), script);
  return fetch;
}

/** @param {string} scratch */
export async function run(scratch) {
  const workload = await standardWorkload();
  const { url, requestCount } = await serve(workload.root, scratch);
  const fetch = newWorkspace(scratch, url, workload.declared);
  const bareNode = { ...fetch, argv: [process.execPath, "-e", "0"] };
  const scripted = scriptedWorkspace(path.join(scratch, "script"), url, workload.declared);
  const fromScript = { ...scripted, env: fetch.env };
  await execute(fetch);
  await execute(fromScript);
  const requestsBefore = requestCount();

  printTitle(`Nothing to do, with ${workload.modules.length} modules linked; median of ${rounds}`);
  const contenders = [fetch, bareNode, fromScript].map((command) => () => command);
  const [ours, theirs, script] = await race(contenders, rounds);
  const requests = requestCount() - requestsBefore;
  printTiming("ws fetchAllDependencies", ours);
  printTiming("node -e 0", theirs);
  printRatio(ours, theirs, target);
  printTiming("from build.gradle, to ws.yaml", script);
  printRatio(script, ours, scriptTarget);
  printVerdict("requests", String(requests), "none", requests === 0);
}
