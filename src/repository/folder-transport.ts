import { accessSync, constants, existsSync, rmdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { setImmediate as yieldToEventLoop } from "node:timers/promises";
import { asWsError } from "../platform/error.ts";
import { fileState } from "../platform/fs/file-state.ts";
import {
  chunksOf,
  ifPresent,
  isFolder,
  listFolder,
  makeFolder,
  remove,
  rename,
  uniqueName,
} from "../platform/fs/files.ts";
import { upwardsFrom } from "../platform/fs/paths.ts";
import { Absent, type Transport } from "./transport.ts";

export const NO_FOLDER = "the repository's folder is missing";

/** Unlike `fileState` it throws if access is denied, so that the file is not taken for missing. */
export function revisionOfFile(file: string): string | undefined {
  const stats = ifPresent(() => statSync(file, { throwIfNoEntry: false }));
  return stats?.isFile() ? (fileState(file) ?? undefined) : undefined;
}

/** Whoever writes a module holds its lock, so any draft that is there was left by a killed run. */
function removeDraftsOf(file: string): void {
  const [folder, own] = [dirname(file), basename(file)];
  for (const { name } of listFolder(folder)) {
    const isDraft = name.startsWith(own) && /^\.\w+-\w+\.tmp$/.test(name.slice(own.length));
    if (isDraft) remove(join(folder, name));
  }
}

export function folderTransport(root: string): Transport {
  const address = (path: string): string => join(root, path);
  const absent = (path: string): Absent =>
    new Absent(address(path), isFolder(root) ? "not there" : NO_FOLDER);
  const revision = (path: string): string | undefined => revisionOfFile(address(path));
  return {
    remote: false,
    address,
    revision,
    async get(path, sink) {
      try {
        if (!revision(path)) return absent(path);
        for (const chunk of chunksOf(address(path))) {
          // A long copy must let progress, heartbeats and Ctrl-C through.
          if (sink.size > 0) await yieldToEventLoop();
          sink.write(chunk);
        }
        return undefined;
      } catch (error) {
        throw asWsError(error, address(path));
      }
    },
    async prepareToWrite() {
      const existing = upwardsFrom(root).find((dir) => existsSync(dir)) ?? root;
      try {
        accessSync(join(existing, "."), constants.W_OK);
      } catch (error) {
        throw asWsError(error, existing).with({
          hint: "check the repository's path and permissions",
        });
      }
    },
    async put(path, { source, size }, advance) {
      const { copyFile, writeFile } = process.getBuiltinModule("node:fs/promises");
      const target = address(path);
      const draft = `${target}.${uniqueName()}.tmp`;
      try {
        makeFolder(dirname(target));
        removeDraftsOf(target);
        await (typeof source === "string" ? copyFile(source, draft) : writeFile(draft, source));
        rename(draft, target);
      } catch (error) {
        remove(draft);
        throw asWsError(error, target);
      }
      advance(size);
    },
    putByChecksum: async () => false,
    async delete(path) {
      try {
        if (path.endsWith("/")) ifPresent(() => rmdirSync(address(path)));
        else remove(address(path));
      } catch (error) {
        throw asWsError(error, address(path));
      }
    },
    async stat(path) {
      const stats = ifPresent(() => statSync(address(path)));
      return stats && { size: stats.size, modified: stats.mtimeMs };
    },
    probe: async (path) => (revision(path) ? undefined : absent(path)),
    async list(folder) {
      const dir = address(folder);
      if (!isFolder(dir)) return absent(folder);
      return listFolder(dir).map((it) => ({
        name: it.name,
        folder: !it.isFile() && isFolder(join(dir, it.name)),
      }));
    },
  };
}
