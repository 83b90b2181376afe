/**
 * Sends one credential to one server. It goes with every request unasked, because Artifactory
 * hides what needs it behind 404. Until the server has accepted it, requests go one at a time,
 * and none follows a refusal: twenty tries of a stale password would lock the account.
 */
import type { Login, Secret } from "../model/secret.ts";
import { lazy } from "../platform/collections.ts";
import { WsError } from "../platform/error.ts";
import type { HttpClient, HttpRequest, HttpResponse } from "../platform/http.ts";

function authorizationFor(secret: Secret): string {
  if (secret.token !== undefined) return `Bearer ${secret.token}`;
  return `Basic ${Buffer.from(`${secret.username}:${secret.password}`).toString("base64")}`;
}

export class SignIn {
  readonly #client: HttpClient;
  readonly #origin: string;
  readonly #login: Login | undefined;
  readonly #secret = lazy(async () => this.#login?.secret());
  #trial: Promise<unknown> | undefined;
  #verdict: "accepted" | WsError | undefined;

  constructor(client: HttpClient, origin: string, login: Login | undefined) {
    this.#client = client;
    this.#origin = origin;
    this.#login = login;
  }

  /** Why the server may have hidden something, if requests went without their credential. */
  async caveat(): Promise<string | undefined> {
    if (!this.#login || (await this.#secret())) return undefined;
    return `asked without the credential "${this.#login.name}": ${this.#login.advice}`;
  }

  async send(request: HttpRequest): Promise<HttpResponse> {
    const secret = await this.#secret();
    while (this.#trial) await this.#trial;
    if (this.#verdict instanceof WsError) throw this.#verdict;
    const sending = this.#exchange(request, secret);
    if (secret && this.#verdict === undefined) {
      const end = (): void => {
        this.#trial = undefined;
      };
      this.#trial = sending.then(end, end);
    }
    return sending;
  }

  async #exchange(request: HttpRequest, secret: Secret | undefined): Promise<HttpResponse> {
    const authorization = secret && authorizationFor(secret);
    const response = await this.#client.send({ ...request, authorization });
    const { status, url } = response;
    if (status !== 401 || url.origin !== this.#origin) {
      if (status < 500 && status !== 429) this.#verdict ??= "accepted";
      return response;
    }
    this.#verdict = this.#refusal(secret);
    response.discard();
    throw this.#verdict;
  }

  #refusal(secret: Secret | undefined): WsError {
    const login = this.#login;
    const problem =
      login && secret
        ? `refused the credential "${login.name}"`
        : `needs ${login ? `the credential "${login.name}", which is not set` : "a login"}`;
    return new WsError("http.unauthorized", `${this.#origin} ${problem} (401 Unauthorized)`, {
      hint:
        login?.advice ??
        "give the repository `credentials: NAME`, and set WS_CREDENTIALS_NAME_USERNAME and _PASSWORD",
    });
  }
}
