// Real libraries from their makers' archives, which nginx serves, and a program that calls each.
import fs from "node:fs/promises";
import path from "node:path";
import { expect } from "vitest";
import { STACK, stackOutput, stackProject } from "../../scripts/third-party-stack.js";
import { startNginx } from "./nginx.ts";
import type { Sandbox } from "./sandbox.ts";
import { built } from "./small-libraries.ts";
import type { Tools } from "./tools.ts";
import type { Workspace } from "./workspace.ts";

interface Fixtures {
  sandbox: Sandbox;
  tools: Tools;
  workspace: Workspace;
}

export async function serveStack(
  { sandbox, tools, workspace }: Fixtures,
  names: string[],
  more = {},
) {
  const served = await sandbox.folder("served");
  const nameOf = (debian: string) => path.basename(tools.needUpstreamArchive(debian));
  for (const { debian } of names.map((it) => STACK[it]))
    await fs.copyFile(tools.needUpstreamArchive(debian), served.path(nameOf(debian)));
  const server = await startNginx(sandbox, tools, served, { webdav: true });
  const binaryCache = { ivy: `${server.url}/binaries`, push: true };
  const urlOf = (debian: string) => `${server.url}/${nameOf(debian)}`;
  const files = stackProject(names, urlOf, { binaryCache, ...more });
  const writeTo = async (where: Workspace) => {
    for (const [file, text] of Object.entries(files)) await where.write(file, text);
    return where;
  };
  await writeTo(workspace);
  return { server, writeTo };
}

/** Runs the program, and gives the libraries that were built for it. */
export async function runStack(workspace: Workspace, names: string[], ...args: string[]) {
  const result = await workspace.ok("run", ...args);
  expect(result.stdout.trim()).toBe(stackOutput(names));
  expect(result.stderr).not.toMatch(/^warning: /m);
  return built(result);
}

/** The machine has copies of the same libraries, which the program must not load. */
export async function checkWithCmake(workspace: Workspace, tools: Tools, names: string[]) {
  const script = `cmake -G Ninja -B out --toolchain .ws/cmake/toolchain.cmake \
    -DCMAKE_BUILD_TYPE=Debug >&2; cmake --build out >&2; out/app; ldd out/app >&2`;
  const { stdout, stderr } = await tools.run("bash", ["-ec", script], { cwd: workspace.dir });
  expect(stdout.trim()).toBe(stackOutput(names));
  expect(stderr.match(/lib[\w+-]+(?=\.so\S* =>)/g)?.sort()).toEqual([
    "libc",
    "libgcc_s",
    "libm",
    "libstdc++",
  ]);
}
