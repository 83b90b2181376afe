import { createReadStream } from "node:fs";
import type { Readable } from "node:stream";
import { WsError } from "../platform/error.ts";
import type { HttpRequest } from "../platform/http/client.ts";
import { describeStatus } from "../platform/http/retry.ts";
import type { HttpAccess } from "./sign-in.ts";
import { sendForHeaders } from "./sign-in.ts";
import type { Payload } from "./transport.ts";

/** Stands for a 200 that did not come from the repository. */
const PORTAL = 511;

const ADVICE: Readonly<Record<number, string>> = {
  [PORTAL]: "it sent a web page, as the login of a VPN or proxy does: log in there and try again",
  400: "if an earlier try left another file there, which this server does not overwrite, delete that or use a new version; Nexus also answers so to a snapshot in a repository of releases",
  403: "the credential may read but not write there, or may not overwrite",
  405: "this repository takes no uploads; in Artifactory, publish to a local one, not a virtual one",
  409: "the server may keep an earlier try's file, take only releases or only snapshots, or have received other bytes than were sent",
  413: "the file is too large for the server, or for a proxy before it",
};

/** Sends a request that changes something, and returns the status. */
async function change(access: HttpAccess, request: HttpRequest): Promise<number> {
  const { method, url } = request;
  const response = await sendForHeaders(access, request);
  // A login portal answers anything with a page.
  const isPage = method === "PUT" && response.header("content-type")?.startsWith("text/html");
  const isPortal = isPage || response.url.origin !== new URL(url).origin;
  return response.status === 200 && isPortal ? PORTAL : response.status;
}

export async function putFile(
  access: HttpAccess,
  root: string,
  url: string,
  { source, size, sha1, sha256 }: Payload,
  advance: (bytes: number) => void,
): Promise<void> {
  const body = (): Readable | Buffer =>
    typeof source === "string"
      ? createReadStream(source)
          .on("data", (it) => advance(it.length))
          .pause()
      : source;
  const headers = {
    "content-type": "application/octet-stream",
    "content-length": String(size),
    "x-checksum-sha1": sha1,
    "x-checksum-sha256": sha256,
  };
  let status = await change(access, { method: "PUT", url, headers, body });
  if (status === 409) {
    // A WebDAV server wants the folders made first.
    for (let end = url.indexOf("/", root.length + 1); end > 0; end = url.indexOf("/", end + 1)) {
      await change(access, { method: "MKCOL", url: url.slice(0, end + 1) });
    }
    status = await change(access, { method: "PUT", url, headers, body });
  }
  if (status >= 200 && status < 300) return;
  throw new WsError("publish.refused", `the server refused ${url}: ${describeStatus(status)}`, {
    hint: ADVICE[status] ?? "check the repository's URL, or ask whoever runs the server",
  });
}

/** Artifactory answers 404 if it has no file with that checksum. */
export async function deployByChecksum(
  access: HttpAccess,
  url: string,
  { sha1, sha256 }: Payload,
): Promise<boolean> {
  const headers = {
    "content-length": "0",
    "x-checksum-deploy": "true",
    "x-checksum-sha1": sha1,
    "x-checksum-sha256": sha256,
  };
  return (await change(access, { method: "PUT", url, headers })) === 201;
}

export async function deleteFile(access: HttpAccess, url: string): Promise<void> {
  const status = await change(access, { method: "DELETE", url });
  if ((status >= 200 && status < 300) || status === 404) return;
  const message = `the server refused to delete ${url}: ${describeStatus(status)}`;
  throw new WsError("cleanup.refused", message, {
    hint: "the credential needs the right to delete there",
  });
}
