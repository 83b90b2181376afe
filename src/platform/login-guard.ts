import type { WsError } from "./error.ts";

/**
 * Guards one credential on one server. Until the server has accepted it, attempts go one at a
 * time, and none follows a refusal: twenty tries of a stale password would lock the account.
 */
export class LoginGuard {
  #trial: Promise<unknown> | undefined;
  #verdict: "accepted" | WsError | undefined;

  get isAccepted(): boolean {
    return this.#verdict === "accepted";
  }

  accept(): void {
    this.#verdict ??= "accepted";
  }

  refuse(error: WsError): WsError {
    this.#verdict = error;
    return error;
  }

  /** `attempt` calls `accept` or `refuse` if it learns the verdict. */
  async run<T>(attempt: () => Promise<T>): Promise<T> {
    while (this.#trial) await this.#trial;
    if (typeof this.#verdict === "object") throw this.#verdict;
    const running = attempt();
    const end = (): void => {
      this.#trial = undefined;
    };
    if (this.#verdict === undefined) this.#trial = running.then(end, end);
    return running;
  }
}
