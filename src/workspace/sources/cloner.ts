/** Makes missing checkouts, several at a time. Each appears whole, by one rename, or not at all. */
import { basename, join } from "node:path";
import pLimit, { type LimitFunction } from "p-limit";
import { unpackTree } from "../../cache/unpack/unpack.ts";
import { isLocalUrl, originOf, type Source } from "../../model/source.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { asWsError, throwAll, WsError } from "../../platform/error.ts";
import { track } from "../../platform/events.ts";
import { move, remove } from "../../platform/fs/files.ts";
import { portableRelative, upwardsFrom } from "../../platform/fs/paths.ts";
import { LoginGuard } from "../../platform/login-guard.ts";
import type { Session } from "../../session/session.ts";
import type { Access } from "../../vcs/vcs.ts";
import { snapshotFor } from "../bundle.ts";
import { linkEscapeErrors } from "../placement/arrange.ts";
import { WorkspaceScan } from "../placement/workspace-scan.ts";
import { workspaceScratch } from "../root.ts";
import type { Checkout, Workspace } from "../workspace.ts";
import { noteClone } from "./drift.ts";
import { wantedSource } from "./pins.ts";

/** Makes the checkout in scratch space, and returns where. */
type CloneAttempt = (access: Access) => Promise<string>;

type CloneContext = Pick<Workspace, "root" | "lock" | "cache" | "bundle">;

const isDenied = (error: unknown): error is WsError => asWsError(error).code === "vcs.denied";

export class Cloner {
  readonly #root: string;
  readonly #limit: LimitFunction;
  readonly #loginGuards = new Map<string, LoginGuard>();

  constructor(
    private readonly session: Session,
    private readonly context: CloneContext,
  ) {
    this.#root = context.root.dir;
    this.#limit = pLimit(session.settings.maxClones);
  }

  async clone(checkout: Checkout): Promise<void> {
    const subject = portableRelative(this.#root, checkout.dir);
    const source = wantedSource(this.#root, this.context.lock, checkout);
    try {
      this.#checkPlace(checkout.dir);
      const draft = await this.draft(checkout, source);
      // A packed dependency may have had the place until now.
      for (const path of this.#checkPlace(checkout.dir)) remove(path);
      move(draft, checkout.dir);
      noteClone(this.#root, checkout.dir, source);
    } catch (thrown) {
      const error = asWsError(thrown);
      const { position } = checkout.declared.declaration;
      throw error.with({ details: [...error.details, ["needed for", subject, position]] });
    }
  }

  /** A fresh checkout in scratch space: from the bundle if that has it, else from the server. */
  draft({ dir, declared }: Checkout, source: Source): Promise<string> {
    const { emit, pool } = this.session;
    const { bundle, root } = this.context;
    const subject = portableRelative(this.#root, dir);
    const snapshot = snapshotFor(bundle, subject, source);
    const make = async (advance: (bytes: number) => void): Promise<string> => {
      if (!bundle || !snapshot) return this.#fetch(source, declared.credential, subject);
      const into = workspaceScratch(this.session, this.#root).next();
      const module = { group: "", name: subject, version: snapshot.revision };
      const parts = [{ fileName: basename(snapshot.file), sha256: "", archive: true }];
      const spec = { module, parts, readonly: false };
      const files = [join(bundle.dir, snapshot.file)];
      await unpackTree({ spec, files, into, limits: root.limits, anyLinks: true }, pool, advance);
      return into;
    };
    return this.#limit(() => track(emit, { verb: "clone", subject }, make));
  }

  /** Returns what has to go first. */
  #checkPlace(dir: string): string[] {
    const scan = new WorkspaceScan(this.#root);
    const obstacle = scan.obstacleAt(dir, () => false);
    if (obstacle) throw obstacle;
    if (!scan.isBehindOwned(dir))
      throwAll(linkEscapeErrors(this.#root, dir, [this.context.cache.root]));
    return [...upwardsFrom(dir).filter((path) => scan.owned.has(path)), dir];
  }

  async #fetch(source: Source, credential: string, path: string): Promise<string> {
    const session = this.session;
    const { url, protocol } = source;
    if (session.settings.offline && !isLocalUrl(url) && !url.startsWith("file:")) {
      throw new WsError("offline.missing", `${url} has not been checked out yet`, {
        hint: "run it once without --offline",
      });
    }
    const vcs = await session.vcs(protocol);
    const attempt: CloneAttempt = async (access) => {
      const draft = workspaceScratch(session, this.#root).next();
      for (const warning of await vcs.clone(source, draft, access)) {
        session.emit({ type: "warning", ...warning, message: `${path}: ${warning.message}` });
      }
      return draft;
    };
    const origin = originOf(url);
    if (origin) return this.#withPassword(attempt, origin, credential);
    return attempt({}).catch((error: unknown) => {
      if (!isDenied(error) || !session.terminal) throw error;
      return session.terminal.lend(() => attempt({ interactive: true }));
    });
  }

  /** The user's own means come first. The credential is for a server that refuses those. */
  async #withPassword(attempt: CloneAttempt, origin: string, credential: string): Promise<string> {
    const key = `${credential} ${origin}`;
    const loginGuard = getOrCreate(this.#loginGuards, key, () => new LoginGuard());
    const login = this.session.credentials.login(credential, origin);
    const refusal = (error: WsError, problem: string): WsError =>
      error.with({ message: `${origin} ${problem}`, hint: login.advice });
    const own = await attempt({}).catch((error: unknown) => {
      if (isDenied(error)) return error;
      throw error;
    });
    if (typeof own === "string") return own;
    const secret = await login.secret();
    if (!secret)
      throw refusal(own, `needs a login, and the credential "${credential}" has none for it`);
    return loginGuard.run(async () => {
      const draft = await attempt({ secret }).catch((error: unknown) => {
        if (!isDenied(error) || loginGuard.isAccepted) throw error;
        throw loginGuard.refuse(refusal(error, `refused the credential "${credential}"`));
      });
      loginGuard.accept();
      return draft;
    });
  }
}
