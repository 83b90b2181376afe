// The `test` of the end-to-end tests of source dependencies and credentials.
import { stringify } from "yaml";
import { type Apache, startApache } from "./apache.ts";
import { test as base } from "./fixtures.ts";
import type { Folder } from "./folder.ts";
import { type SecretService, startSecretService } from "./secret-service.ts";
import { type Protocol, SourceRepositories } from "./source-repository.ts";
import { identity, WorkingCopy } from "./working-copy.ts";

interface Fixtures {
  sources: SourceRepositories;
  /** Serves all of `sources` on an origin of its own. With users, it asks for a password. */
  apache: (users?: Record<string, string>) => Promise<Apache>;
  /** An empty, unlocked key chain, which `workspace` then uses. */
  keyChain: SecretService;
  /** The checkout at a path of `workspace`. It also gives ws a name to commit under. */
  checkout: (protocol: Protocol, path: string) => WorkingCopy;
}

export const test = base.extend<Fixtures>({
  sources: ({ sandbox, tools }, use) => use(new SourceRepositories(sandbox, tools)),
  apache: ({ sandbox, tools, sources }, use) =>
    use((users) => startApache(sandbox, tools, sources, users)),
  checkout: ({ tools, workspace }, use) => {
    Object.assign(workspace.env, identity);
    return use((protocol, path) => new WorkingCopy(tools, protocol, workspace.path(path)));
  },
  keyChain: async ({ sandbox, tools, workspace }, use) => {
    const service = await startSecretService(sandbox, tools);
    Object.assign(workspace.env, service.env);
    await use(service);
  },
});

type Entries = Record<string, object>;

/** A ws.yaml of source dependencies by path and any other blocks, as the files of a commit. */
export function project(sourceDependencies: Entries, otherBlocks: object = {}) {
  const manifest = { sourceDependencies, ...otherBlocks };
  return { "ws.yaml": stringify(manifest, { aliasDuplicateObjects: false }) };
}

/** Writes such a ws.yaml into a folder. */
export function declareSources(folder: Folder, entries: Entries, otherBlocks: object = {}) {
  return folder.write("ws.yaml", project(entries, otherBlocks)["ws.yaml"]);
}
