// The `test` of every end-to-end test. Each test gets a sandbox of its own, and in it only the
// fixtures that it names.
import { test as base } from "vitest";
import type { Folder } from "./folder.ts";
import { IvyRepository } from "./ivy-repository.ts";
import { type Nginx, type NginxOptions, startNginx } from "./nginx.ts";
import { Sandbox } from "./sandbox.ts";
import { type Script, type ScriptedServer, startScriptedServer } from "./scripted-server.ts";
import { Tools } from "./tools.ts";
import { Workspace } from "./workspace.ts";

interface Fixtures {
  sandbox: Sandbox;
  repo: IvyRepository;
  workspace: Workspace;
  tools: Tools;
  /** Serves a folder by real nginx. */
  nginx: (root: Folder, options?: NginxOptions) => Promise<Nginx>;
  /** Serves a folder by a script, for faults. */
  serve: (root: Folder, script?: Script) => Promise<ScriptedServer>;
}

export const test = base.extend<Fixtures>({
  // biome-ignore lint/correctness/noEmptyPattern: vitest reads dependencies from this pattern
  sandbox: async ({}, use) => {
    const sandbox = await Sandbox.create();
    await use(sandbox);
    await sandbox.dispose();
  },
  repo: async ({ sandbox }, use) => use(await IvyRepository.create(sandbox)),
  workspace: async ({ sandbox }, use) => use(await Workspace.create(sandbox)),
  tools: ({ sandbox, skip }, use) => use(new Tools(sandbox, skip)),
  nginx: ({ sandbox, tools }, use) =>
    use((root, options) => startNginx(sandbox, tools, root, options)),
  serve: ({ sandbox }, use) => use((root, script) => startScriptedServer(sandbox, root, script)),
});
