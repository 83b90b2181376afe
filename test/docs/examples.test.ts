// The manual's manifests, lock file, JSON, JavaScript and CMake, each given to what reads it.
import fs from "node:fs/promises";
import { expect } from "vitest";
import { formatLock, parseLock } from "../../src/workspace/lock/lock-file.ts";
import { requireExitCode, startProcess } from "../support/process.ts";
import { test } from "../support/script-fixtures.ts";
import { blocksIn, checkout, readPage } from "./manual.ts";

const isLock = ({ text }: { text: string }): boolean => /^lockVersion:/m.test(text);
const manifests = [
  ...blocksIn("yaml").flatMap((block) => (isLock(block) ? [] : { ...block, name: "ws.yaml" })),
  ...blocksIn("groovy").map((block) => ({ ...block, name: "build.gradle" })),
];

test.for(manifests)("$place loads, with no warning", async (block, { workspace, scripts }) => {
  await workspace.write(block.name, block.text);
  expect((await scripts.read()).manifest).toBe(workspace.path(block.name));
  expect(scripts.said).toEqual([]);
});

test.for(blocksIn("yaml").filter(isLock))("$place is a ws.lock as ws writes it", ({ text }) => {
  expect(formatLock(parseLock(text, "ws.lock"))).toContain(text);
});

test("the JSON and the program on the command line's page are true of a real workspace", async ({
  sandbox,
  repo,
  workspace,
}) => {
  const page = [readPage("docs/cli.md")];
  const [[json], [program]] = [blocksIn("json", page), blocksIn("js", page)];
  await repo.add("org.zlib:zlib:1.3.1", { "zlib.h": "" });
  await repo.add("org.png:png:1.6.40", { "png.h": "" }, { dependencies: ["org.zlib:zlib:1.3.1"] });
  const viewer = await workspace.another({ name: "viewer" });
  await viewer.declare(
    repo,
    { png: "org.png:png:1.6.40" },
    { group: "com.example", version: "1.0" },
  );

  const { stdout } = await viewer.ok("dependencies", "--json");
  expect(JSON.parse(stdout)).toEqual(JSON.parse(json.text));

  await viewer.ok("fetch", "deleteLinks");
  await sandbox.write("example.mjs", program.text);
  await fs.mkdir(sandbox.path("node_modules"));
  await fs.symlink(checkout.dir, sandbox.path("node_modules/ws-workspace"), "junction");
  const command = [process.execPath, "example.mjs"];
  const { result } = startProcess(sandbox, command, { env: { WS_HOME: viewer.home } });
  expect(requireExitCode(0, command, await result).stdout).toBe(
    "link png\nlink zlib\ncom.example:viewer:1.0\n",
  );
  expect(await viewer.exists("png/png.h")).toBe(true);
});

test("the CMake example builds against a fetched module", async ({ repo, tools, workspace }) => {
  for (const tool of ["gcc", "ninja"] as const) tools.need(tool);
  const page = [readPage("docs/other-tools.md")];
  const [[configure], [lines]] = [blocksIn("sh", page), blocksIn("cmake", page)];
  await repo.add("org:greet:1.3", { "include/greet.h": "#define GREETED 0\n" });
  await workspace.declare(repo, { "dep/greet": "org:greet:1.3" });
  await workspace.write("main.c", "#include <greet.h>\nint main(void) { return GREETED; }\n");
  const start = "cmake_minimum_required(VERSION 3.19)\nproject(app C)\nadd_executable(app main.c)";
  await workspace.write("CMakeLists.txt", `${start}\n${lines.text}`);
  await workspace.ok("fetch");

  const options = { cwd: workspace.dir, env: { CMAKE_GENERATOR: "Ninja" } };
  await tools.run("cmake", configure.text.trim().split(" ").slice(1), options);
  await tools.run("cmake", ["--build", "out"], options);

  expect(await workspace.exists("out/app")).toBe(true);
});
