/**
 * Sends one credential to one server. It goes with every request unasked, because Artifactory
 * hides what needs it behind 404.
 */

import type { Limits } from "../model/limits.ts";
import type { Login, Secret } from "../model/secret.ts";
import { WsError } from "../platform/error.ts";
import type { Emit } from "../platform/events.ts";
import type { HttpClient, HttpRequest, HttpResponse } from "../platform/http/client.ts";
import { retryIfBusy, withRetries } from "../platform/http/retry.ts";
import { LoginGuard } from "../platform/login-guard.ts";

function authorizationFor(secret: Secret): string {
  if (secret.token !== undefined) return `Bearer ${secret.token}`;
  return `Basic ${Buffer.from(`${secret.username}:${secret.password}`).toString("base64")}`;
}

export class SignIn {
  readonly #loginGuard = new LoginGuard();

  constructor(
    private readonly client: HttpClient,
    private readonly origin: string,
    private readonly login: Login,
  ) {}

  /** What is amiss, if the manifest names a credential and requests go without it. */
  async caveat(): Promise<string | undefined> {
    const { name, advice } = this.login;
    if (name === undefined || (await this.login.secret())) return undefined;
    return `asked without the credential "${name}": ${advice}`;
  }

  async requireSecret(): Promise<void> {
    const { name, advice } = this.login;
    if (name === undefined || (await this.login.secret())) return;
    const message = `the credential "${name}" for ${this.origin} is not set`;
    throw new WsError("credentials.missing", message, { hint: advice });
  }

  async send(request: HttpRequest): Promise<HttpResponse> {
    const secret = await this.login.secret();
    if (!secret) this.#loginGuard.accept();
    return this.#loginGuard.run(async () => {
      const authorization = secret && authorizationFor(secret);
      const response = await this.client.send({ ...request, authorization });
      const { status, url } = response;
      if (status !== 401 || url.origin !== this.origin) {
        if (status < 500 && status !== 429) this.#loginGuard.accept();
        return response;
      }
      response.discard();
      throw this.#loginGuard.refuse(this.#refusal(secret !== undefined));
    });
  }

  #refusal(wasSent: boolean): WsError {
    const { name, advice } = this.login;
    const credential = name === undefined ? "a login" : `the credential "${name}"`;
    const message = `${this.origin} ${wasSent ? "refused" : "needs"} ${credential} (401 Unauthorized)`;
    return new WsError("http.unauthorized", message, { hint: advice });
  }
}

/** All that it takes to talk to one repository. */
export interface HttpAccess {
  readonly signIn: SignIn;
  readonly emit: Emit;
  readonly client: HttpClient;
  readonly limits: Limits;
  /** See `RetryPolicy`. */
  readonly isOptional?: boolean;
}

/** One attempt, for use within `withRetries`. */
export async function attempt(access: HttpAccess, request: HttpRequest): Promise<HttpResponse> {
  const response = await access.signIn.send(request);
  access.emit({ type: "info", message: `${request.method} ${request.url}: ${response.status}` });
  retryIfBusy(response);
  return response;
}

/** For a request whose answer matters only by its status and headers. */
export function sendForHeaders(access: HttpAccess, request: HttpRequest): Promise<HttpResponse> {
  const { emit, client, isOptional } = access;
  return withRetries({ url: request.url, emit, client, isOptional }, async () => {
    const response = await attempt(access, request);
    response.discard();
    return response;
  });
}
