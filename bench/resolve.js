// Resolving a large graph from a warm cache, beside Gradle's warm daemon. Every configuration
// reaches every module, and one module in twenty is also asked for in a version that loses.
import { deepStrictEqual } from "node:assert";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { findTool } from "../scripts/tools.js";
import {
  execute,
  megabytes,
  peakMemory,
  printRatio,
  printTiming,
  printTitle,
  printVerdict,
  race,
} from "./measure.js";
import { serve } from "./nginx.js";
import { cachedRepository, sha1Of } from "./repository.js";

export const tools = ["gradle", "nginx", "time"];

const moduleCount = 2000;
const declaredCount = 4;
const configurations = Array.from({ length: 20 }, (_, index) => `variant${index}`);
const warmUps = 2;
const rounds = 5;
const target = 0.6;

/**
 * Three modules of the next level, and a fourth that it shares with its neighbour.
 * @param {number} index
 * @param {number} count
 */
function dependenciesOf(index, count) {
  const first = declaredCount + 3 * index;
  const needs = [first, first + 1, first + 2, first + 3].filter((need) => need < count);
  // The modules of the last level lean on the last few, as on a base library.
  const bases = [1, 2, 3].map((step) => count - 1 - ((index * step) % 7) - 7 * (step - 1));
  return (needs.length > 0 || index >= count - 21 ? needs : bases).map((need, place) => {
    const version = place === 3 && hasOldVersion(need) ? "1.0" : "1.1";
    return `<dependency name="lib${need}" rev="${version}" conf="*->@"/>`;
  });
}

/** @param {number} index */
function hasOldVersion(index) {
  return index % 21 === 1 && index > declaredCount;
}

/** @param {number} count */
function repositoryOf(count) {
  return cachedRepository(`resolve-2-${count}`, async (root) => {
    for (let index = 0; index < count; index++) {
      const name = `lib${index}`;
      const artifact = (conf) => `<artifact name="${name}-${conf}" type="zip" conf="${conf}"/>`;
      for (const version of hasOldVersion(index) ? ["1.0", "1.1"] : ["1.1"]) {
        const folder = path.join(root, "org.bench", name, version);
        mkdirSync(folder, { recursive: true });
        const descriptor = path.join(folder, `ivy-${version}.xml`);
        writeFileSync(
          descriptor,
          `<ivy-module version="2.0">
  <info organisation="org.bench" module="${name}" revision="${version}" status="release"/>
  <configurations>${configurations.map((conf) => `<conf name="${conf}"/>`).join("")}</configurations>
  <publications>${configurations.map(artifact).join("")}</publications>
  <dependencies>${dependenciesOf(index, count).join("")}</dependencies>
</ivy-module>`,
        );
        writeFileSync(`${descriptor}.sha1`, await sha1Of(descriptor));
      }
    }
    return {};
  });
}

/** @typedef {[name: string, configurations: string[]][]} Declared */

/** @type {Declared} Each configuration also has a dependency of its own. */
const declared = [
  ...Array.from({ length: declaredCount }, (_, index) => [`lib${index}`, configurations]),
  ...configurations.map((name, index) => [`lib${100 + index}`, [name]]),
];

/**
 * @param {string} cwd
 * @param {string} url
 * @returns {import("./measure.js").Command}
 */
function wsProject(cwd, url) {
  const entries = declared.map(([name, configuration]) => [
    `dep/${name}`,
    { dependency: `org.bench:${name}:1.1`, configuration },
  ]);
  const manifest = {
    repositories: [{ ivy: url }],
    configurations: Object.fromEntries(configurations.map((name) => [name, {}])),
    dependenciesSettings: { defaultFailOnVersionConflict: false },
    packedDependencies: Object.fromEntries(entries),
  };
  mkdirSync(cwd);
  writeFileSync(path.join(cwd, "ws.yaml"), JSON.stringify(manifest));
  const ws = path.join(import.meta.dirname, "../bin/ws.js");
  const env = { WS_HOME: path.join(cwd, "home") };
  return { argv: [process.execPath, ws, "dependencies", "--json"], cwd, env };
}

/**
 * The task `report` writes what ws prints.
 * @param {string} cwd
 * @param {string} url
 * @returns {import("./measure.js").Command}
 */
function gradleProject(cwd, url) {
  mkdirSync(cwd);
  writeFileSync(path.join(cwd, "settings.gradle"), "");
  writeFileSync(
    path.join(cwd, "build.gradle"),
    `repositories { ivy { url '${url}' } }
${JSON.stringify(configurations)}.each { configurations.create(it) }
${JSON.stringify(declared)}.each { name, users ->
  users.each { dependencies.add(it, [group: 'org.bench', name: name, version: '1.1', configuration: it]) }
}
task report {
  doLast {
    def all = configurations.collectEntries { configuration ->
      def modules = configuration.resolvedConfiguration.lenientConfiguration.allModuleDependencies
      [configuration.name, [modules: modules.collect { module -> [
        id: module.name,
        configurations: [module.configuration],
        artifacts: module.moduleArtifacts.collect { [name: it.name, ext: it.extension] },
        dependencies: module.children*.name] }]]
    }
    file('report.json').text = groovy.json.JsonOutput.toJson([configurations: all])
  }
}`,
  );
  const argv = [findTool("gradle"), "--daemon", "--quiet"];
  return { argv, cwd, env: { GRADLE_USER_HOME: path.join(cwd, "home") } };
}

/** @param {import("./measure.js").Command} command */
function outputOf({ argv: [program, ...args], cwd, env }) {
  const options = { cwd, env: { ...process.env, ...env }, maxBuffer: 1e9, stdio: "pipe" };
  return execFileSync(program, args, options).toString();
}

/**
 * @param {import("./measure.js").Command} ws
 * @param {import("./measure.js").Command} gradle
 */
function requireSameModules(ws, gradle) {
  const linesOf = (report, describe) =>
    Object.entries(JSON.parse(report).configurations)
      .flatMap(([name, { modules }]) => modules.map((module) => `${name} ${describe(module)}`))
      .sort();
  const inFull = (it) =>
    JSON.stringify([it.id, it.configurations, it.artifacts, it.dependencies.sort()]);
  const read = (file) => readFileSync(path.join(gradle.cwd, file), "utf8");
  const report = outputOf(ws);
  deepStrictEqual(linesOf(report, inFull).length, moduleCount * configurations.length);
  deepStrictEqual(linesOf(report, inFull), linesOf(read("report.json"), inFull));
}

/**
 * @param {import("./measure.js").Command} ws Its cache is warm.
 * @param {import("./measure.js").Command} gradle
 * @param {{ requestCount(): number }} server
 */
async function compare(ws, gradle, server) {
  const report = { ...gradle, argv: [...gradle.argv, "report"] };
  try {
    for (let round = 0; round < warmUps; round++) await execute(report);
    requireSameModules(ws, gradle);
    const before = server.requestCount();
    const contenders = [ws, report].map((command) => () => command);
    const [ours, theirs] = await race(contenders, rounds);
    const requests = server.requestCount() - before;
    printTiming("ws dependencies --json", ours);
    printTiming("Gradle's daemon, the same report", theirs);
    printRatio(ours, theirs, target);
    printVerdict("requests when warm", String(requests), "none", requests === 0);
  } finally {
    await execute({ ...gradle, argv: [gradle.argv[0], "--stop"] });
  }
}

/** @param {string} scratch */
export async function run(scratch) {
  const server = await serve((await repositoryOf(moduleCount)).root, scratch);
  const smallServer = await serve((await repositoryOf(moduleCount / 10)).root, scratch);
  printTitle(
    `Resolving ${moduleCount} modules in ${configurations.length} configurations; median of ${rounds}`,
  );
  const large = wsProject(path.join(scratch, "large"), server.url);
  const small = wsProject(path.join(scratch, "small"), smallServer.url);

  await execute(large);
  const asked = server.requests().filter((it) => it.endsWith(".xml"));
  const repeats = asked.length - new Set(asked).size;
  const isOnce = asked.length >= moduleCount && repeats === 0;
  printVerdict("descriptors asked for twice", String(repeats), "none", isOnce);
  await execute(small);

  await compare(large, gradleProject(path.join(scratch, "gradle"), server.url), server);
  const [whole, tenth] = await race([() => large, () => small], rounds);
  printGrowth("time", whole.median / tenth.median);
  const [most, least] = [await peakMemory(large), await peakMemory(small)];
  printGrowth(`memory (${megabytes(most)})`, most / least);
}

/**
 * @param {string} what
 * @param {number} factor
 */
function printGrowth(what, factor) {
  printVerdict(`tenfold graph: ${what}`, `${factor.toFixed(1)} x`, "at most 10 x", factor <= 10);
}
