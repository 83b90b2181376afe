import { lstatSync, readdirSync, readFileSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { digest } from "../support/bytes.ts";
import { test } from "../support/native-fixtures.ts";
import { printing, writeFiles } from "../support/native-project.ts";

/** Every file, link and folder below `dir`, hidden ones too. */
function snapshot(dir: string): string[] {
  return readdirSync(dir).flatMap((name) => {
    const path = join(dir, name);
    const stats = lstatSync(path);
    if (stats.isDirectory()) return [path, ...snapshot(path)];
    const content = stats.isFile() ? digest("sha256", readFileSync(path)) : readlinkSync(path);
    return `${path} ${stats.mode} ${content}`;
  });
}

const FETCHING = ["fetch", "fetchFirstLevelSourceDependencies", "rebuildLinks", "update"];
const PACKING = ["packageEverything", "generateIvyModuleDescriptor", "publish"];
const BUILDING = ["build", "buildRelease", "run", "test", "install", "ide vscode"];
const OTHERS = [
  "deleteLinks",
  "pin",
  "verify --repair",
  "graph",
  "summariseAllDependencies",
  "clean",
  "touchAll",
  "collectDependencies",
  "zipDependencies",
  "promote org:zlib:1 --from ../repo --to ../released",
  "cleanupRepository --yes",
  "cache prune --max-size 0",
  "add org:png:1",
  "remove dep/zlib",
  "createWrapper",
  "init application --project-dir empty",
  "migrate --project-dir ../script",
  "logout nobody",
];

// A native project is packed for real, as the manual says, so only the other one is packed here.
test.for([
  { kind: "a new workspace", prepare: [], tasks: [...FETCHING, "graph", "clean", "createWrapper"] },
  {
    kind: "a used workspace",
    prepare: ["fetch", "packageEverything"],
    tasks: [...FETCHING, ...PACKING, ...OTHERS],
  },
  { kind: "a native project", prepare: ["build"], tasks: [...BUILDING, "clean"] },
])(
  "no dry run changes $kind, the cache or a repository",
  { timeout: 180_000 },
  async ({ prepare, tasks }, { workspace, repo, sources, sandbox }) => {
    for (const id of ["zlib:1", "zlib:2", "png:1"]) await repo.add(`org:${id}`, { "a.h": id });
    const [released, script] = [await sandbox.folder("released"), await sandbox.folder("script")];
    await script.write("build.gradle", "group = 'org'\nversion = '1'\npackedDependencies {}\n");
    const tool = await sources.git("tool");
    const native = {
      executables: { app: { sources: ["main.c"] } },
      tests: { check: { sources: ["main.c"] } },
    };
    const declare = (dependencies: Record<string, string>): Promise<void> =>
      workspace.declare(repo, dependencies, {
        ...{ group: "org", name: "app", version: "1.0" },
        sourceDependencies: { tool: tool.entry() },
        sourceDependencyTasks: { touchAll: [{ invoke: ["touch", "touched"] }] },
        packageArtifacts: { sources: { include: "*.c" } },
        publishPackages: { repositories: [{ ivy: released.dir }] },
        cleanupRepository: { repository: repo.dir, modules: "org:*", keepNewest: 1 },
        ...(prepare.includes("build") && { native }),
      });
    await declare({ "dep/zlib": "org:zlib:1" });
    await writeFiles(workspace, { "main.c": printing("1"), "empty/.keep": "" });
    if (prepare.length > 0) await workspace.ok(...prepare);
    // Now there is something to compile, pack, pin and prune.
    await writeFiles(workspace, { "main.c": printing("2") });
    if (tasks.includes("pin")) {
      const other = await workspace.another();
      await other.declare(repo, { png: "org:png:1" });
      await other.ok("fetch");
      await other.remove(".");
      await workspace.remove("ws.lock");
    }
    const folders = [workspace.dir, workspace.home, repo.dir, released.dir, script.dir];
    const before = folders.flatMap(snapshot);
    const places: Record<string, string> = {
      "../repo": repo.dir,
      "../released": released.dir,
      "../script": script.dir,
    };

    for (const task of tasks) {
      await workspace.ok("--dry-run", ...task.split(" ").map((word) => places[word] ?? word));
      expect.soft(folders.flatMap(snapshot), task).toEqual(before);
    }
  },
);

test("a dry clean does not take the build's lock", async ({ workspace }) => {
  await workspace.manifest("native: { executables: { app: { sources: [main.c] } } }");
  await writeFiles(workspace, { "main.c": printing("1") });
  await workspace.ok("build");
  const changedAt = (): number => lstatSync(workspace.path(".ws/build")).mtimeMs;
  const before = changedAt();
  await workspace.ok("--dry-run", "clean");
  expect(changedAt()).toBe(before);
});
