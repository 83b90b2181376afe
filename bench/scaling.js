// How a first fetch grows with the number of modules and of files. The files are small, so that
// the bookkeeping weighs as much as it ever does.
import { readdirSync } from "node:fs";
import path from "node:path";
import { megabytes, peakMemory, printTiming, printTitle, printVerdict, race } from "./measure.js";
import { serve } from "./nginx.js";
import { cachedRepository, describeModule, newWorkspace, zipPath } from "./repository.js";
import { writeZip } from "./workload.js";

export const tools = ["nginx", "time"];

const shapes = [
  { modules: 60, files: 14_400 },
  { modules: 600, files: 144_000 },
  { modules: 60, files: 144_000 },
];
const configurations = ["import_common", "import_x64_Debug", "import_x64_Release"];
const declared = ["lib0", "lib1", "lib2", "lib3"];
const rounds = 3;
const [timeTarget, memoryTarget] = [12, 500e6];

/** @param {(typeof shapes)[number]} shape */
function repositoryOf({ modules, files }) {
  return cachedRepository(`scaling-1-${modules}-${files}`, async (root) => {
    for (let index = 0; index < modules; index++) {
      const name = `lib${index}`;
      const headers = Array.from({ length: files / modules - 2 }, (_, at) => ({
        name: `include/${name}/part${at >> 5}/h${at}.h`,
        content: Buffer.from(`int ${name}_${at}(void);\n`.repeat(40)),
      }));
      for (const configuration of configurations) {
        const library = {
          name: `lib/${configuration.split("_")[2]}/${name}.a`,
          content: Buffer.alloc(20_000, name),
        };
        writeZip(
          path.join(root, zipPath(name, configuration)),
          configuration === "import_common" ? headers : [library],
        );
      }
      const needs = [0, 1, 2, 3]
        .map((it) => declared.length + 3 * index + it)
        .filter((it) => it < modules);
      await describeModule(root, { name, configurations, needs: needs.map((it) => `lib${it}`) });
    }
    return {};
  });
}

/** @param {string} scratch */
export async function run(scratch) {
  const contenders = [];
  for (const [index, shape] of shapes.entries()) {
    const { url } = await serve((await repositoryOf(shape)).root, scratch);
    contenders.push((round) =>
      newWorkspace(path.join(scratch, `${index}-${round}`), url, declared),
    );
  }
  printTitle(`Cold fetch of more modules and more files; median of ${rounds}`);
  const timings = await race(contenders, rounds);
  for (const [index, { modules, files }] of shapes.entries()) {
    if (readdirSync(path.join(scratch, `${index}-1/app/dep`)).length !== modules)
      throw new Error("modules are missing");
    printTiming(`${modules} modules, ${files} files`, timings[index]);
    if (index === 0) continue;
    const factor = timings[index].median / timings[0].median;
    printVerdict("time", `${factor.toFixed(1)} x`, `at most ${timeTarget} x`, factor <= timeTarget);
    const bytes = await peakMemory(contenders[index]("memory"));
    printVerdict(
      "peak memory",
      megabytes(bytes),
      `under ${megabytes(memoryTarget)}`,
      bytes < memoryTarget,
    );
  }
}
