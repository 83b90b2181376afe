// `npm run bench [-- case...]`: sets up, builds, and runs the cases named, or all of them.
// A case is a file in bench/ that exports `tools` and `run(scratch)`, and `release` if it runs an
// earlier one. Its figures are ratios to a peer in the same run, since times from different
// machines say little.
import { spawnSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { availableParallelism, cpus, tmpdir, type } from "node:os";
import path from "node:path";
import { build, ensureDependencies, ensureRelease, ensureTools } from "./setup.js";

const cases = {
  "cold-fetch": () => import("../bench/cold-fetch.js"),
  "slow-link": () => import("../bench/slow-link.js"),
  "warm-cache": () => import("../bench/warm-cache.js"),
  scaling: () => import("../bench/scaling.js"),
  "nothing-to-do": () => import("../bench/nothing-to-do.js"),
  "peak-memory": () => import("../bench/peak-memory.js"),
  "huge-zip": () => import("../bench/huge-zip.js"),
  "huge-tar": () => import("../bench/huge-tar.js"),
  "git-clones": () => import("../bench/git-clones.js"),
  "git-sync": () => import("../bench/git-sync.js"),
  resolve: () => import("../bench/resolve.js"),
  packaging: () => import("../bench/packaging.js"),
  "native-build": () => import("../bench/native-build.js"),
  "third-party": () => import("../bench/third-party.js"),
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(cases);
const unknown = names.filter((name) => !Object.hasOwn(cases, name));
if (unknown.length > 0) {
  console.error(`error: no such case: ${unknown.join(", ")}`);
  console.error(`hint: the cases are ${Object.keys(cases).join(", ")}`);
  process.exit(2);
}

ensureDependencies();
const chosen = await Promise.all(names.map((name) => cases[name]()));
if (ensureTools([...new Set(chosen.flatMap(({ tools }) => tools))]).length > 0) process.exit(1);
if (chosen.some(({ release }) => release && !ensureRelease(release))) process.exit(1);
build();

// Each server is stopped by a listener of its own.
process.setMaxListeners(0);

// Runs leave their files until the very end: a disk that is still deleting slows the next run.
const scratch = mkdtempSync(path.join(tmpdir(), "ws-bench-run-"));
process.on("exit", () => {
  console.error(`\nDeleting ${scratch}`);
  // There may be two million files, for which Node's own takes several times as long.
  spawnSync("rm", ["-rf", scratch]);
});
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(130));

console.log(`${availableParallelism()} x ${cpus()[0]?.model}, ${type()}, Node ${process.version}`);
for (const [index, { run }] of chosen.entries()) {
  await run(mkdtempSync(path.join(scratch, `${names[index]}-`)));
}
