/** Which network failures deserve another try, and how to explain those that remain. */
import { setTimeout as sleep } from "node:timers/promises";
import { errorCode, messageOf, WsError } from "../error.ts";
import type { Emit } from "../events.ts";
import type { HttpClient, HttpResponse } from "./client.ts";

const ATTEMPTS = 4;
const SHORT_PAUSE_MS = 2000;
const LONGEST_PAUSE_MS = 60_000;
const PASSING_STATUSES = new Set([408, 429, 500, 502, 503, 504]);
const BAD_CERTIFICATE = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY|ERR_SSL|ERR_TLS/;

const NETWORK_FAULTS: Readonly<Record<string, string>> = {
  ECONNREFUSED: "the connection was refused",
  ECONNRESET: "the connection was reset",
  ENOTFOUND: "the host name is not known",
  EAI_AGAIN: "the host name could not be looked up",
  EPIPE: "the connection was closed early",
  ETIMEDOUT: "it stalled and timed out",
};

/** A status that says "not now". */
class Busy extends Error {
  readonly pause: number;

  constructor(response: HttpResponse) {
    super(`the server answered ${describeStatus(response.status)}`);
    const asked = response.header("retry-after") ?? "0";
    this.pause = (/^\d+$/.test(asked) ? Number(asked) * 1000 : Date.parse(asked) - Date.now()) || 0;
  }
}

export function describeStatus(status: number): string {
  return `${status} ${process.getBuiltinModule("node:http").STATUS_CODES[status] ?? ""}`.trim();
}

/** Inside `withRetries`: gives up this attempt if the server says that it is busy. */
export function retryIfBusy(response: HttpResponse): void {
  if (!PASSING_STATUSES.has(response.status)) return;
  response.discard();
  throw new Busy(response);
}

export interface RetryPolicy {
  readonly url: string;
  readonly client: HttpClient;
  readonly emit: Emit;
  /** For a server that ws can do without: a timeout, or a request for a long pause, is final. */
  readonly isOptional?: boolean;
  /** Whether the last attempt got far enough not to count against the limit. */
  readonly madeHeadway?: () => boolean;
}

/** Repeats `attempt` after network faults and busy answers. A `WsError` is final. */
export async function withRetries<T>(policy: RetryPolicy, attempt: () => Promise<T>): Promise<T> {
  const { url, client, emit } = policy;
  for (let failures = 1; ; failures++) {
    try {
      return await attempt();
    } catch (error) {
      if (error instanceof WsError) throw error;
      const code = errorCode(error) ?? "";
      if (BAD_CERTIFICATE.test(code)) throw untrusted(url, error);
      const reason = NETWORK_FAULTS[code] ?? messageOf(error);
      if (policy.madeHeadway?.()) failures = 1;
      const asked = error instanceof Busy ? error.pause : 0;
      const isSlow = code === "ETIMEDOUT" || asked > SHORT_PAUSE_MS;
      if (failures === ATTEMPTS || (policy.isOptional && isSlow))
        throw unreachable(policy, failures, reason, error);
      const pause = Math.min(
        Math.max(asked, client.retryDelay * 2 ** (failures - 1)),
        LONGEST_PAUSE_MS,
      );
      const message = `${url}: ${reason}; trying again in ${pause / 1000} s`;
      emit({ type: pause > SHORT_PAUSE_MS ? "notice" : "info", message });
      await sleep(pause);
    }
  }
}

function untrusted(url: string, cause: unknown): WsError {
  const message = `no secure connection to ${new URL(url).origin}: ${messageOf(cause).trim()}`;
  return new WsError("http.certificate", message, {
    hint: "if your company signs its own certificates, set WS_CA_FILE to its CA's PEM file",
    cause,
  });
}

function unreachable(
  { url, client, isOptional }: RetryPolicy,
  failures: number,
  reason: string,
  cause: unknown,
): WsError {
  const times = failures > 1 ? ` ${failures} times` : "";
  const message = `${new URL(url).origin} failed${times}: ${reason}`;
  const proxy = client.proxyOf(url);
  const advice =
    errorCode(cause) === "ETIMEDOUT"
      ? "if the server is merely slow, raise WS_HTTP_TIMEOUT (seconds)"
      : "check the URL, the server and your network";
  return new WsError("http.unreachable", message, {
    details: [url, ...(proxy ? [`through the proxy ${proxy}`] : [])],
    hint: isOptional ? advice : `${advice}; --offline works from the cache`,
    cause,
  });
}
