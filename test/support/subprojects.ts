// Workspaces of several projects, and what their configurations resolve to.
import { stringify } from "yaml";
import type { Folder } from "./folder.ts";
import type { IvyRepository } from "./ivy-repository.ts";
import type { Workspace } from "./workspace.ts";

export function declareProject(workspace: Folder, path: string, blocks: object): Promise<void> {
  return workspace.write(`${path}/ws.yaml`, stringify(blocks, { aliasDuplicateObjects: false }));
}

/** Publishes org:zlib 1 to 3, each with a file `version`, and org:png:1, which needs zlib 1. */
export async function addZlibAndPng(repo: IvyRepository): Promise<void> {
  for (const version of ["1", "2", "3"]) await repo.add(`org:zlib:${version}`, { version });
  await repo.add("org:png:1", { "png.h": "" }, { dependencies: ["org:zlib:1"] });
}

/** By configuration, the coordinates of its modules. */
export async function resolved(
  workspace: Workspace,
  task = "dependencies",
): Promise<Record<string, string[]>> {
  const { configurations } = JSON.parse((await workspace.ok(task, "--json")).stdout);
  const entries = Object.entries<{ modules: { id: string }[] }>(configurations);
  return Object.fromEntries(
    entries.map(([name, { modules }]) => [name, modules.map(({ id }) => id)]),
  );
}

/** What ws says when it refuses a manifest. Fails the test if it does anything else. */
export async function refusal(workspace: Workspace, task = "fetch"): Promise<string> {
  const { code, stderr } = await workspace.run(task);
  if (code !== 2) throw new Error(`ws ${task} exited with ${code}:\n${stderr}`);
  return stderr;
}
