// Scripts that take uploads into a folder by the rules of Artifactory and of Nexus.
import { digest } from "./bytes.ts";
import type { Folder } from "./folder.ts";
import type { Script, ScriptedServer } from "./scripted-server.ts";

/** Refuses a body that differs from its checksum headers, and overwrites whatever is there. */
export function artifactory(store: Folder): Script {
  return async ({ method, path, headers, body, reply, sendFile }) => {
    if (method !== "PUT") return sendFile();
    for (const algorithm of ["sha1", "sha256"] as const) {
      const stated = headers[`x-checksum-${algorithm}`];
      if (stated !== undefined && stated !== digest(algorithm, body)) {
        return reply(409, "Checksum error");
      }
    }
    await store.write(path, body);
    reply(201);
  };
}

/** A release repository: it never replaces a file. */
export function nexus(store: Folder): Script {
  return async ({ method, path, body, reply, sendFile }) => {
    if (method !== "PUT") return sendFile();
    if (await store.exists(path)) return reply(400, "Repository does not allow updating assets");
    await store.write(path, body);
    reply(201);
  };
}

/** The paths that were uploaded to the server or tried, in order. */
export function uploadsTo(server: ScriptedServer): string[] {
  return server.requests.filter(({ method }) => method === "PUT").map(({ path }) => path);
}
