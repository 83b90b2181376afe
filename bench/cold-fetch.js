// A first fetch, with an empty cache and no ws.lock, beside the fastest that a shell script does.
// The script has every advantage: it knows the URLs, reads no descriptor, checks no checksum,
// starts one `unzip` for each module rather than each zip, and takes the largest module first.

import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { findTool } from "../scripts/tools.js";
import { printRatio, printTiming, printTitle, race, requireEqualTrees } from "./measure.js";
import { serve } from "./nginx.js";
import { group, newWorkspace, version } from "./repository.js";
import { standardWorkload } from "./workload.js";

export const tools = ["boost", "curl", "gradle", "nginx", "unzip"];

const rounds = 5;
const [scriptTarget, gradleTarget] = [0.85, 0.25];

/** @param {string} scratch */
export async function run(scratch) {
  const workload = await standardWorkload();
  const { url } = await serve(workload.root, scratch);
  const ourFolder = (round) => path.join(scratch, `ws-${round}`);
  const theirFolder = (round) => path.join(scratch, `script-${round}`);
  const gradleFolder = (round) => path.join(scratch, `gradle-${round}`);

  printTitle(`Cold fetch of ${workload.summary}; median of ${rounds}`);
  const [ours, theirs, gradle] = await race(
    [
      (round) => newWorkspace(ourFolder(round), url, workload.declared),
      (round) => curlAndUnzip(theirFolder(round), url, workload.modules),
      (round) => gradleAndUnzip(gradleFolder(round), url, workload.declared),
    ],
    rounds,
  );
  for (let round = 1; round <= rounds; round++) {
    const fetched = path.join(ourFolder(round), "app/dep");
    for (const folder of [theirFolder(round), gradleFolder(round)]) {
      await requireEqualTrees(fetched, path.join(folder, "dep"));
    }
  }
  printTiming("ws fetchAllDependencies", ours);
  printTiming("curl -Z, then 2 unzip at a time", theirs);
  printRatio(ours, theirs, scriptTarget);
  printTiming("Gradle, then unzip", gradle);
  printRatio(ours, gradle, gradleTarget);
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

/**
 * As Holy Gradle does it: Gradle resolves and downloads, and then each zip is unpacked in turn.
 * @param {string} cwd
 * @param {string} url
 * @param {string[]} declared
 * @returns {import("./measure.js").Command}
 */
function gradleAndUnzip(cwd, url, declared) {
  mkdirSync(path.join(cwd, "dep"), { recursive: true });
  writeFileSync(path.join(cwd, "settings.gradle"), "");
  writeFileSync(
    path.join(cwd, "build.gradle"),
    `repositories { ivy { url '${url}' } }
configurations { libraries }
for (name in ${JSON.stringify(declared)}) for (part in ['common', 'x64_Debug', 'x64_Release']) {
  dependencies.add('libraries', [group: '${group}', name: name, version: '${version}', configuration: 'import_' + part])
}
task fetch {
  doLast {
    configurations.libraries.resolvedConfiguration.resolvedArtifacts.each { zip ->
      exec { commandLine 'unzip', '-q', zip.file, '-d', 'dep/' + zip.moduleVersion.id.name }
    }
  }
}`,
  );
  const env = { GRADLE_USER_HOME: path.join(cwd, "home") };
  return { argv: [findTool("gradle"), "--no-daemon", "--quiet", "fetch"], cwd, env };
}
