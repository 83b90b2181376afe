/** Gets at the server of a source: with the user's own means first, and then with a credential. */
import { isOnThisMachine, originOf, type Source } from "../../model/source.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { asWsError, type WsError } from "../../platform/error.ts";
import { LoginGuard } from "../../platform/login-guard.ts";
import type { Session } from "../../session/session.ts";
import type { Mirrors, Server } from "../../vcs/vcs.ts";
import { workspaceScratch } from "../root.ts";
import type { Workspace } from "../workspace.ts";
import { CacheMirrors } from "./mirrors.ts";

type Attempt<T> = (access?: Partial<Server>) => Promise<T>;

export const isDenied = (error: unknown): error is WsError =>
  asWsError(error).code === "vcs.denied";

export class Servers {
  readonly #mirrors: Mirrors;
  readonly #loginGuards = new Map<string, LoginGuard>();

  constructor(
    private readonly session: Session,
    { root, cache }: Pick<Workspace, "root" | "cache">,
  ) {
    const scratch = workspaceScratch(session, root.dir);
    this.#mirrors = new CacheMirrors(cache, scratch);
  }

  /** `work` is run again if the server refuses it and there is another way in. */
  async use<T>(
    source: Source,
    credential: string | undefined,
    work: (server: Server) => Promise<T>,
  ): Promise<T> {
    const { settings, terminal } = this.session;
    const attempt: Attempt<T> = (access) =>
      work({ source, mirrors: this.#mirrors, isOffline: false, ...access });
    if (settings.offline && !isOnThisMachine(source.url)) return attempt({ isOffline: true });
    const origin = originOf(source.url);
    try {
      return await attempt();
    } catch (error) {
      // A path may lie on a share that is out of reach.
      if (settings.offline && asWsError(error).code === "vcs.notFound")
        return attempt({ isOffline: true });
      if (isDenied(error) && origin) return this.#withPassword(attempt, origin, credential, error);
      if (isDenied(error) && terminal) return terminal.lend(() => attempt({ interactive: true }));
      throw error;
    }
  }

  async #withPassword<T>(
    attempt: Attempt<T>,
    origin: string,
    credential: string | undefined,
    denial: WsError,
  ): Promise<T> {
    const key = `${credential} ${origin}`;
    const loginGuard = getOrCreate(this.#loginGuards, key, () => new LoginGuard());
    const login = this.session.credentials.login(credential, origin);
    const refusal = (error: WsError, problem: string): WsError =>
      error.with({ message: `${origin} ${problem}`, hint: login.advice });
    const secret = await login.secret();
    const name = credential ? `the credential "${credential}"` : ".netrc";
    if (!secret) throw refusal(denial, `needs a login, and ${name} has none for it`);
    return loginGuard.run(async () => {
      const result = await attempt({ secret }).catch((error: unknown) => {
        if (!isDenied(error) || loginGuard.isAccepted) throw error;
        throw loginGuard.refuse(
          refusal(error, `refused ${credential ? name : "the login in .netrc"}`),
        );
      });
      loginGuard.accept();
      return result;
    });
  }
}
