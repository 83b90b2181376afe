import { statSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as breathe } from "node:timers/promises";
import { asWsError } from "../platform/error.ts";
import { chunksOf, ifPresent, isFolder, listFolder } from "../platform/files.ts";
import { Absent, type Transport } from "./transport.ts";

export function folderTransport(root: string): Transport {
  const address = (path: string): string => join(root, path);
  const absent = (path: string): Absent =>
    new Absent(address(path), isFolder(root) ? "not there" : "the repository's folder is missing");
  const revision = (path: string): string | undefined => {
    const stats = ifPresent(() => statSync(address(path)));
    return stats?.isFile() ? `${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : undefined;
  };
  return {
    remote: false,
    address,
    revision,
    async get(path, sink) {
      try {
        if (!revision(path)) return absent(path);
        for (const chunk of chunksOf(address(path))) {
          // A long copy must let progress, heartbeats and Ctrl-C through.
          if (sink.size > 0) await breathe();
          sink.write(chunk);
        }
        return undefined;
      } catch (error) {
        throw asWsError(error, address(path));
      }
    },
    async list(folder) {
      const dir = address(folder);
      if (!isFolder(dir)) return absent(folder);
      return listFolder(dir).map(({ name }) => ({ name, folder: isFolder(join(dir, name)) }));
    },
  };
}
