// These tests build, so each works on a copy of the checkout and leaves dist/ here alone.
// npm runs with the user's own settings and cache, and asks its registry only for what that lacks.
import fs from "node:fs/promises";
import os from "node:os";
import { fileURLToPath, pathToFileURL } from "node:url";
import { describe, expect } from "vitest";
import { commitScene } from "../../fixtures/demo/commit.js";
import { test } from "../support/fixtures.ts";
import { Folder } from "../support/folder.ts";
import { type Environment, requireExitCode, startProcess } from "../support/process.ts";
import type { Sandbox } from "../support/sandbox.ts";
import { pathWithout } from "../support/search-path.ts";
import type { Tools } from "../support/tools.ts";

const checkout = new Folder(fileURLToPath(new URL("../..", import.meta.url)));

const npmSettings = /^(npm_config_(registry|cache|userconfig)|NODE_EXTRA_CA_CERTS|\w+_proxy)$/i;
const npmEnvironment: Environment = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => npmSettings.test(name))),
  HOME: os.homedir(),
  npm_config_prefer_offline: "true",
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_update_notifier: "false",
};

async function run(sandbox: Sandbox, command: string[], cwd: string, env?: Environment) {
  return requireExitCode(0, command, await startProcess(sandbox, command, { cwd, env }).result);
}

function npm(sandbox: Sandbox, folder: Folder, ...args: string[]) {
  return run(sandbox, ["npm", ...args], folder.dir, npmEnvironment);
}

/** What a clone would hold if everything were committed: no node_modules and no dist/. */
async function freshClone(sandbox: Sandbox, tools: Tools): Promise<Folder> {
  const clone = await sandbox.folder("clone");
  const list = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
  // Naming the repository lets git read a checkout that another user owns.
  const { stdout } = await tools.run("git", ["--git-dir=.git", ...list], { cwd: checkout.dir });
  for (const file of stdout.split("\0").filter(Boolean)) {
    if (await checkout.exists(file)) await fs.cp(checkout.path(file), clone.path(file));
  }
  return clone;
}

/** Installs the package as a user does, and gives the path of its command. */
async function install(sandbox: Sandbox, source: string): Promise<string> {
  const prefix = await sandbox.folder("prefix");
  await npm(sandbox, sandbox, "install", "--global", "--prefix", prefix.dir, source);
  return prefix.path("bin/ws");
}

/** Publishes and fetches as the demo does, with that command, and lists the headers that came. */
async function fetchDemo(sandbox: Sandbox, ws: string): Promise<string[]> {
  for (const name of ["vec2", "shapes", "canvas"]) {
    const library = sandbox.path("libraries", name);
    await fs.cp(checkout.path("fixtures/demo", name), library, { recursive: true });
    await run(sandbox, [ws, "publish"], library);
  }
  commitScene(sandbox.path("git/scene"));
  await fs.cp(checkout.path("fixtures/demo/viewer"), sandbox.path("viewer"), { recursive: true });
  await run(sandbox, [ws, "fetchAllDependencies"], sandbox.path("viewer"));
  return (await sandbox.tree("viewer/dep")).filter((file) => file.includes("/include/"));
}

const demoHeaders = [
  "canvas/include/canvas/canvas.h",
  "scene/include/scene/scene.h",
  "shapes/include/shapes/shapes.h",
  "vec2/include/vec2/vec2.h",
];

describe.skipIf(process.platform === "win32")("from a fresh clone", { timeout: 600_000 }, () => {
  test("npm start alone sets up and runs the demo", async ({ sandbox, tools }) => {
    const clone = await freshClone(sandbox, tools);

    const { stdout } = await npm(sandbox, clone, "start");

    expect(stdout).toContain("org.example:vec2:1.0.3");
    expect(await clone.tree(".demo/viewer/dep")).toEqual(expect.arrayContaining(demoHeaders));
  });

  test("npm pack makes a package that works by itself", async ({ sandbox, tools }) => {
    const clone = await freshClone(sandbox, tools);
    const { stdout } = await npm(sandbox, clone, "pack", "--json", "--pack-destination", "..");
    const [{ filename }] = JSON.parse(stdout);
    await clone.remove(".");

    const ws = await install(sandbox, sandbox.path(filename));

    expect(await fetchDemo(sandbox, ws)).toEqual(demoHeaders);
    const project = await sandbox.folder("new-project");
    await run(sandbox, [ws, "init"], project.dir);
    await run(sandbox, [ws, "createWrapper"], project.dir);
    expect(await project.exists("ws.yaml")).toBe(true);
    expect((await run(sandbox, ["./wsw", "tasks"], project.dir)).stdout).toContain("publish");

    // The package brings Ninja, the templates and the test report's page along.
    tools.need("g++");
    const noNinja = await pathWithout(sandbox, ["ninja", "ninja-build"]);
    const library = await sandbox.folder("greet");
    await run(sandbox, [ws, "init", "library"], library.dir);
    await run(sandbox, [ws, "test"], library.dir, noNinja);
    expect(await library.read("build/reports/tests/index.html")).toContain("passed");
  });

  test("a git URL installs a command that works by itself", async ({ sandbox, tools }) => {
    const clone = await freshClone(sandbox, tools);
    const git = (...args: string[]) => tools.run("git", args, { cwd: clone.dir });
    await git("init");
    await git("add", ".");
    await git("-c", "user.name=Test", "-c", "user.email=test@example.com", "commit", "-m", "All");

    const ws = await install(sandbox, `git+${pathToFileURL(clone.dir)}`);
    await clone.remove(".");

    expect(await fetchDemo(sandbox, ws)).toEqual(demoHeaders);
  });
});
