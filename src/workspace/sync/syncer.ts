/**
 * Sees to each checkout as the manifests name it, several at a time, and keeps what became of it.
 */
import { resolve } from "node:path";
import pLimit, { type LimitFunction } from "p-limit";
import type { Source } from "../../model/source.ts";
import { keyOf } from "../../platform/digest.ts";
import { asWsError, WsError } from "../../platform/error.ts";
import { track } from "../../platform/events.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import { protocolAt } from "../../vcs/checkouts.ts";
import { forbiddenByLocked } from "../lock/lock-update.ts";
import { type CloneContext, Cloner } from "../sources/cloner.ts";
import type { CheckoutProvider } from "../sources/discover.ts";
import { historyOf, signatureOf } from "../sources/known-checkouts.ts";
import { wantedSource } from "../sources/pins.ts";
import { isShipped, NO_CHECKOUT, SHIPPED } from "../sources/review.ts";
import { readState, type State } from "../state.ts";
import type { Checkout } from "../workspace.ts";
import type { Outcome, SyncOptions } from "./call.ts";
import { syncCheckout } from "./checkout-sync.ts";
import { finishMove, finishReplacement, finishStep } from "./finish-step.ts";
import { unfinishedStep } from "./journal.ts";
import { replace } from "./replace.ts";

export interface Synced extends Outcome {
  readonly checkout: Checkout;
  /** Why it is not at its target. */
  readonly error?: WsError;
}

export interface SyncOrder extends SyncOptions {
  /** The folders of the checkouts to move. By default, all. */
  readonly only?: readonly string[];
  /** Whether they go where their manifests say, whatever ws.lock has pinned. */
  readonly ignoresPins?: boolean;
}

export class Syncer {
  /** By folder. */
  readonly results = new Map<string, Synced>();
  /** The folders, each with what it was synced to. Scripts name them again in every round. */
  readonly #seen = new Set<string>();
  readonly #limit: LimitFunction;
  readonly #before: State;

  constructor(
    private readonly session: Session,
    private readonly root: string,
    private readonly order: SyncOrder,
  ) {
    this.#limit = pLimit(session.settings.maxClones);
    this.#before = readState(root);
  }

  providerFor(context: CloneContext): CheckoutProvider {
    if (this.session.settings.locked && context.lock?.hasMarkers)
      throw forbiddenByLocked("has a merge conflict");
    const { only, ignoresPins } = this.order;
    const isChosen = (dir: string): boolean => only?.includes(dir) ?? true;
    const pins = [...(context.lock?.sources ?? [])].filter(
      ([path]) => !ignoresPins || !isChosen(resolve(this.root, path)),
    );
    const lock = context.lock && { ...context.lock, sources: new Map(pins) };
    const cloner = new Cloner(this.session, { ...context, lock });
    const clone = async (checkout: Checkout): Promise<void> => {
      const { arrival } = await cloner.clone(checkout);
      this.#seen.add(keyOf([checkout.dir, wantedSource(this.root, lock, checkout)]));
      this.results.set(checkout.dir, { checkout, action: "clone", to: arrival?.target?.commit });
      finishReplacement(this.session, this.root, checkout.dir);
    };
    const update = async (checkout: Checkout): Promise<boolean> => {
      const source = wantedSource(this.root, lock, checkout);
      const key = keyOf([checkout.dir, source]);
      if (!isChosen(checkout.dir) || this.#seen.has(key)) return false;
      this.#seen.add(key);
      const synced = await this.#sync(cloner, checkout, source);
      this.results.set(checkout.dir, synced);
      return (
        !this.session.settings.dryRun && (synced.action === "move" || synced.action === "rebase")
      );
    };
    return { clone: this.session.settings.dryRun ? undefined : clone, update };
  }

  /** Whether the state shows it to be at a fixed target, so that no tool need be started. */
  #isSettled(dir: string, source: Source): boolean {
    const { force, refresh } = this.order;
    const known = this.#before.checkouts.find(
      ({ path }) => path === portableRelative(this.root, dir),
    );
    if (force || refresh || !known?.isFixed || known.isUnconfirmed || known.drift.length > 0)
      return false;
    if (source.branch && source.branch !== known.branch) return false;
    return (
      known.signature === signatureOf(dir, source, known.parts) && !unfinishedStep(this.root, dir)
    );
  }

  async #sync(cloner: Cloner, checkout: Checkout, source: Source): Promise<Synced> {
    if (this.#isSettled(checkout.dir, source)) return { checkout, action: "none" };
    const path = portableRelative(this.root, checkout.dir);
    const work = (): Promise<Outcome> => this.#bringToTarget(cloner, checkout, source);
    try {
      const outcome = await this.#limit(() =>
        track(this.session.emit, { verb: "sync", subject: path }, work),
      );
      if (outcome.action !== "leave") return { checkout, ...outcome };
      const message = `${path} was left as it is: it ${outcome.reasons?.join(", and ")}`;
      return {
        checkout,
        ...outcome,
        error: new WsError("sync.left", message, { hint: outcome.hint }),
      };
    } catch (thrown) {
      const cause = asWsError(thrown);
      const error = cause.with({ message: `${path} could not be synced: ${cause.message}` });
      return { checkout, action: "leave", reasons: [cause.message], error };
    }
  }

  async #bringToTarget(cloner: Cloner, checkout: Checkout, source: Source): Promise<Outcome> {
    const { session, root, order: options } = this;
    const { dir, declared } = checkout;
    const path = portableRelative(root, dir);
    const protocol = protocolAt(dir, source.protocol);
    const isForeign = !historyOf(this.#before, path).cloned;
    if (protocol && isForeign && (await isShipped(session, root, dir, protocol)))
      return {
        action: "leave",
        reasons: [SHIPPED],
        hint: "give the source dependency a path of its own",
      };
    // A fetched manifest must not have a folder of the user's carried off.
    if (!protocol && !(options.force && checkout.declarer.dir === root))
      return { action: "leave", reasons: [NO_CHECKOUT], hint: "move it away, and run this again" };
    const vcs = await session.vcs(protocol ?? source.protocol);
    const hasRecovered = await finishStep(session, root, cloner.servers, dir);
    const history = historyOf(readState(root), path);
    const outcome = await cloner.servers.use(source, declared.credential, async (server) => {
      // An attempt that the server refused half way has to be finished first.
      await finishMove(session, root, dir, server);
      const call = { session, root, cloner, options, checkout, history, vcs, server };
      return protocol ? syncCheckout(call) : replace(call, undefined);
    });
    return hasRecovered && outcome.action === "none" ? { ...outcome, action: "move" } : outcome;
  }
}
