import { limitExceeded } from "../model/limits.ts";
import { lazy } from "../platform/collections.ts";
import { WsError } from "../platform/error.ts";
import type { HttpResponse } from "../platform/http/client.ts";
import { describeStatus, withRetries } from "../platform/http/retry.ts";
import { formatBytes } from "../platform/text/wording.ts";
import { deleteFile, deployByChecksum, putFile } from "./http-upload.ts";
import { listingUrls, parseListing } from "./listing.ts";
import type { HttpAccess } from "./sign-in.ts";
import { attempt, sendForHeaders } from "./sign-in.ts";
import { MemorySink } from "./sinks.ts";
import { Absent, type ListingEntry, type Payload, type Sink, type Transport } from "./transport.ts";

/**
 * Servers answer 403 for what they lack, too, so as not to reveal what they have. Artifactory
 * answers 409 when a repository of releases is asked for a snapshot, and the reverse.
 */
const ABSENT_STATUSES = [403, 404, 409, 410];
const HEADWAY_BYTES = 1 << 20;
const WEB_PAGE =
  /^\uFEFF?\s*(?:<[?!](?!doctype html)[^>]*>\s*)*<(?:!doctype html|html|head|body|meta|form|script)\b/i;

function loginPage(url: string): WsError {
  return new WsError("http.loginPage", `${new URL(url).origin} sent a web page, not the file`, {
    details: [url],
    hint: "this is usually the login page of a VPN or proxy: log in there and run the command again",
  });
}

export class HttpTransport implements Transport {
  readonly remote = true;
  readonly #isArtifactory = lazy(
    async () => (await this.#head(`${this.root}/`)).header("x-artifactory-id") !== undefined,
  );

  constructor(
    private readonly root: string,
    private readonly access: HttpAccess,
  ) {}

  address(path: string): string {
    return `${this.root}/${path.split("/").map(encodeURIComponent).join("/")}`;
  }

  revision(): undefined {
    return undefined;
  }

  async get(path: string, sink: Sink): Promise<Absent | undefined> {
    const mayBePage = /\.(x?html?|hta|svg|txt|md)$/i.test(path);
    const expected = mayBePage ? "anything" : "file";
    const outcome = await this.#download(this.address(path), sink, expected, ABSENT_STATUSES);
    return outcome instanceof Absent ? outcome : undefined;
  }

  /** Like `get`, for a whole URL that leads to a zip or a tar, whatever it ends with. */
  async getArchive(url: string, sink: Sink): Promise<Absent | undefined> {
    const outcome = await this.#download(url, sink, "archive", ABSENT_STATUSES);
    return outcome instanceof Absent ? outcome : undefined;
  }

  async probe(path: string): Promise<Absent | undefined> {
    const url = this.address(path);
    const response = await this.#head(url);
    if (response.status !== 200) return this.#refusal(url, response, ABSENT_STATUSES);
    if (response.header("content-type")?.startsWith("text/html")) throw loginPage(url);
    return undefined;
  }

  async stat(path: string): ReturnType<Transport["stat"]> {
    const response = await this.#head(this.address(path));
    if (response.status !== 200) return undefined;
    const size = Number(response.header("content-length") ?? 0);
    const modified = Date.parse(response.header("last-modified") ?? "") || undefined;
    return { size, modified, validator: validatorOf(response) };
  }

  async putByChecksum(path: string, payload: Payload): Promise<boolean> {
    // Any other server would take the request for an empty file.
    return (
      (await this.#isArtifactory()) && deployByChecksum(this.access, this.address(path), payload)
    );
  }

  delete(path: string): Promise<void> {
    return deleteFile(this.access, this.address(path));
  }

  async prepareToWrite(): Promise<void> {
    await this.access.signIn.requireSecret();
  }

  put(path: string, payload: Payload, advance: (bytes: number) => void): Promise<void> {
    return putFile(this.access, this.root, this.address(path), payload, advance);
  }

  async list(folder: string): Promise<readonly ListingEntry[] | Absent> {
    const url = this.address(folder).replace(/\/?$/, "/");
    let refusal: Absent | undefined;
    for (const candidate of listingUrls(url)) {
      const sink = new MemorySink(candidate, this.access.limits.descriptorSize);
      const outcome = await this.#download(candidate, sink, "anything", [
        ...ABSENT_STATUSES,
        400,
        405,
      ]);
      if (outcome instanceof Absent) {
        refusal ??= outcome;
        continue;
      }
      const body = sink.bytes().toString();
      const listed = parseListing(body, outcome, new URL(url));
      if (listed.length > 0) return listed;
      if (/type\s*=\s*["']?password/i.test(body)) throw loginPage(candidate);
    }
    return refusal ?? [];
  }

  #head(url: string): Promise<HttpResponse> {
    return sendForHeaders(this.access, { method: "HEAD", url });
  }

  /** Fills the sink, resuming after a fault if it can. Returns the URL that answered. */
  #download(
    url: string,
    sink: Sink,
    expected: "anything" | "file" | "archive",
    absentStatuses: readonly number[],
  ): Promise<URL | Absent> {
    const { emit, client, isOptional } = this.access;
    let validator: string | undefined;
    let furthest = 0;
    const madeHeadway = (): boolean => {
      const gained = sink.size - furthest;
      furthest = Math.max(furthest, sink.size);
      return gained >= HEADWAY_BYTES;
    };
    return withRetries({ url, emit, client, isOptional, madeHeadway }, async () => {
      const range = `bytes=${sink.size}-`;
      const headers = validator && sink.size > 0 ? { range, "if-range": validator } : undefined;
      const response = await attempt(this.access, { method: "GET", url, headers });
      if (headers && response.status !== 200 && !continues(response, sink)) {
        response.discard();
        validator = undefined;
        throw new Error("the server could not resume the download");
      }
      const isEncoded = response.codings.length > 0;
      if (!continues(response, sink)) {
        if (response.status !== 200) return this.#refusal(url, response, absentStatuses);
        if (sink.size > 0) sink.restart();
        sink.validator = validatorOf(response);
        const tag = response.header("etag");
        validator = tag && !tag.startsWith("W/") ? tag : response.header("last-modified");
        // A range counts encoded bytes, and the sink holds decoded ones.
        if (isEncoded) validator = undefined;
      }
      const write = (chunk: Buffer): void => {
        const opening = sink.size === 0 && expected !== "anything";
        if (opening && WEB_PAGE.test(chunk.toString("utf8", 0, 500))) throw loginPage(url);
        sink.write(chunk);
      };
      await (isEncoded
        ? this.#readDecoded(response, url, expected === "archive", write)
        : response.read(write));
      return response.url;
    });
  }

  /** A small body can decode to any size, so it is held to the limit of an unpacked module. */
  async #readDecoded(
    response: HttpResponse,
    url: string,
    isArchive: boolean,
    write: (chunk: Buffer) => void,
  ): Promise<void> {
    const { readDecoded } = await import("../platform/http/content-encoding.ts");
    const { unpackedSize } = this.access.limits;
    let size = 0;
    const consume = (chunk: Buffer): void => {
      size += chunk.length;
      if (size > unpackedSize) {
        throw limitExceeded("unpackedSize", `${url} decodes to over ${formatBytes(unpackedSize)}`);
      }
      write(chunk);
    };
    await readDecoded(response, url, consume, isArchive);
  }

  async #refusal(url: string, response: HttpResponse, absent: readonly number[]): Promise<Absent> {
    response.discard();
    const status = describeStatus(response.status);
    if (!absent.includes(response.status)) {
      throw new WsError("http.status", `${url}: the server answered ${status}`, {
        hint:
          response.status === 407
            ? "put your proxy login into HTTPS_PROXY: http://user:password@proxy:port"
            : "check the repository's URL, or ask whoever runs the server",
      });
    }
    const caveat = await this.access.signIn.caveat();
    return new Absent(url, caveat ? `${status}; ${caveat}` : status);
  }
}

/**
 * Last-Modified counts whole seconds, and so do the ETags of nginx and others. So neither can be
 * trusted for a file that was written just now, which may change again within the same second.
 */
function validatorOf(response: HttpResponse): string | undefined {
  const [tag, modified] = [response.header("etag"), response.header("last-modified")];
  const strongTag = tag?.startsWith("W/") ? undefined : tag;
  if (modified === undefined) return strongTag;
  const age = Date.parse(response.header("date") ?? "") - Date.parse(modified);
  if (!(age >= 1000)) return undefined;
  return [strongTag, modified, response.header("content-length")].join(" ");
}

function continues(response: HttpResponse, sink: Sink): boolean {
  const range = response.header("content-range") ?? "";
  const isPlain = response.codings.length === 0;
  return response.status === 206 && isPlain && range.startsWith(`bytes ${sink.size}-`);
}
