// A first fetch, with an empty cache and no ws.lock, beside the previous release, which sets the
// target, and beside shell scripts. The scripts know the URLs, read no descriptor and check no
// checksum. The plain one starts an `unzip` for each zip. The tuned one starts one for each module,
// and takes the largest first. WS_BENCH_GRADLE=1 adds Gradle, which takes longer than all the rest.

import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { findTool, previousRelease, releaseProgram } from "../scripts/tools.js";
import { printRatio, printTiming, printTitle, race, requireEqualTrees } from "./measure.js";
import { serve } from "./nginx.js";
import { group, newWorkspace, version } from "./repository.js";
import { standardWorkload } from "./workload.js";

const withGradle = process.env.WS_BENCH_GRADLE === "1";

export const tools = ["boost", "curl", "nginx", "unzip", ...(withGradle ? ["gradle"] : [])];
export const release = previousRelease;

const rounds = 9;
const releaseTarget = 1.05;

/** @param {string} scratch */
export async function run(scratch) {
  const { root, declared, modules, summary } = await standardWorkload();
  const { url } = await serve(root, scratch);
  const folderOf = (index, round) => path.join(scratch, `${index}-${round}`);
  const names = modules.map(({ name }) => name);
  // Zips of one module never follow each other, since two unzips trip over each other's folders.
  const eachZip = modules[0].zips.flatMap((_, at) =>
    modules.map(({ name, zips }) => `${path.basename(zips[at])} -d dep/${name}`).sort(),
  );
  const eachModule = names.map((name) => `${name}-*.zip -d dep/${name}`);
  const peers = [
    {
      label: `release ${release}`,
      prepare: (folder) => fetchByRelease(folder, url, declared),
      target: releaseTarget,
    },
    {
      label: "curl -Z, 2 unzip at a time",
      prepare: (folder) => curlAndUnzip(path.join(folder, "app"), url, modules, eachZip),
    },
    {
      label: "the same, tuned",
      prepare: (folder) => curlAndUnzip(path.join(folder, "app"), url, modules, eachModule),
    },
  ];
  if (withGradle) {
    const prepare = (folder) => gradleAndUnzip(path.join(folder, "app"), url, declared);
    peers.push({ label: "Gradle, then unzip", prepare });
  }

  printTitle(`Cold fetch of ${summary}; median of ${rounds}`);
  const [ours, ...theirs] = await race(
    [
      (round) => newWorkspace(folderOf("ws", round), url, declared),
      ...peers.map(
        ({ prepare }, index) =>
          (round) =>
            prepare(folderOf(index, round)),
      ),
    ],
    rounds,
  );
  printTiming("ws fetchAllDependencies", ours);
  for (const [index, { label, target }] of peers.entries()) {
    const fetched = path.join(folderOf("ws", rounds), "app/dep");
    await requireEqualTrees(fetched, path.join(folderOf(index, rounds), "app/dep"));
    printTiming(label, theirs[index]);
    printRatio(ours, theirs[index], target);
  }
}

/**
 * @param {string} folder
 * @param {string} url
 * @param {string[]} declared
 * @returns {import("./measure.js").Command}
 */
function fetchByRelease(folder, url, declared) {
  const fetch = newWorkspace(folder, url, declared);
  return { ...fetch, argv: fetch.argv.with(1, releaseProgram(release)) };
}

/**
 * @param {string} cwd
 * @param {string} url
 * @param {import("./workload.js").Workload["modules"]} modules
 * @param {string[]} calls The arguments of each `unzip`.
 * @returns {import("./measure.js").Command}
 */
function curlAndUnzip(cwd, url, modules, calls) {
  const urls = modules.flatMap(({ zips }) => zips.map((zip) => `url = ${url}/${zip}\n`));
  mkdirSync(path.join(cwd, "dep"), { recursive: true });
  writeFileSync(path.join(cwd, "urls.txt"), urls.join(""));
  writeFileSync(path.join(cwd, "calls.txt"), calls.map((call) => `${call}\n`).join(""));
  const script = [
    "curl -q -Z --no-progress-meter --fail --remote-name-all --config urls.txt",
    "xargs -P 2 -L 1 unzip -q < calls.txt",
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
