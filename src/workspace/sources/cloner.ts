/** Makes missing checkouts, several at a time. Each appears whole, by one rename, or not at all. */
import { basename, join } from "node:path";
import pLimit, { type LimitFunction } from "p-limit";
import { unpackTree } from "../../cache/unpack/unpack.ts";
import type { Source } from "../../model/source.ts";
import { asWsError, throwAll } from "../../platform/error.ts";
import { type Emit, track } from "../../platform/events.ts";
import { move, remove } from "../../platform/fs/files.ts";
import { portableRelative, upwardsFrom } from "../../platform/fs/paths.ts";
import type { Session } from "../../session/session.ts";
import type { Arrival } from "../../vcs/vcs.ts";
import { snapshotFor } from "../bundle.ts";
import { linkEscapeErrors } from "../placement/arrange.ts";
import { WorkspaceScan } from "../placement/workspace-scan.ts";
import { workspaceScratch } from "../root.ts";
import type { Checkout, Workspace } from "../workspace.ts";
import { noteArrival, noteChange, originAt } from "./known-checkouts.ts";
import { wantedSource } from "./pins.ts";
import { Servers } from "./servers.ts";

export type CloneContext = Pick<Workspace, "root" | "lock" | "cache" | "bundle">;

/** A fresh checkout in scratch space. One from a bundle has no `arrival`. */
export interface Draft {
  readonly dir: string;
  readonly arrival?: Arrival;
}

/** Warns of whatever makes a checkout less than it seems. */
export function reportArrival(
  emit: Emit,
  path: string,
  source: Source,
  { target, warnings }: Arrival,
): void {
  const warn = (problem: string, hint?: string): void =>
    emit({ type: "warning", message: `${path}: ${problem}`, hint });
  for (const { message, hint } of warnings) warn(message, hint);
  if (!target) warn(`${source.url} has no commits, so the checkout is empty`, "check the URL");
  if (target?.isAmbiguous) {
    const problem = `"${source.revision}" is both a tag and a branch; the tag was taken`;
    warn(problem, "for the branch, use `branch`");
  }
}

export class Cloner {
  readonly #root: string;
  readonly #limit: LimitFunction;
  readonly servers: Servers;

  constructor(
    private readonly session: Session,
    private readonly context: CloneContext,
  ) {
    this.#root = context.root.dir;
    this.#limit = pLimit(session.settings.maxClones);
    this.servers = new Servers(session, context);
  }

  async clone(checkout: Checkout): Promise<Draft> {
    const subject = portableRelative(this.#root, checkout.dir);
    const source = wantedSource(this.#root, this.context.lock, checkout);
    try {
      this.#checkPlace(checkout.dir);
      const draft = await this.draft(checkout, source);
      await this.install(checkout, source, draft);
      return draft;
    } catch (thrown) {
      const error = asWsError(thrown);
      const { position } = checkout.declared.declaration;
      throw error.with({ details: [...error.details, ["needed for", subject, position]] });
    }
  }

  /** Moves a draft to its place, which must be free. */
  async install({ dir }: Checkout, source: Source, draft: Draft): Promise<void> {
    // A packed dependency may have had the place until now.
    for (const path of this.#checkPlace(dir)) remove(path);
    const path = portableRelative(this.#root, dir);
    const origin = draft.arrival && originAt(source, draft.arrival.target, draft.arrival.branch);
    // Noted first, so that a run that is killed forgets no clone.
    noteChange(this.#root, { path, cloned: true, origin });
    move(draft.dir, dir);
    if (draft.arrival) await noteArrival(this.session, this.#root, dir, source, draft.arrival);
  }

  /** From the bundle if that has it, else from the server. */
  draft({ dir, declared }: Checkout, source: Source): Promise<Draft> {
    const { emit, pool } = this.session;
    const { bundle, root } = this.context;
    const subject = portableRelative(this.#root, dir);
    const snapshot = snapshotFor(bundle, subject, source);
    const make = async (advance: (bytes: number) => void): Promise<Draft> => {
      if (!bundle || !snapshot) return this.#fetch(source, declared.credential, subject);
      const into = workspaceScratch(this.session, this.#root).next();
      const module = { group: "", name: subject, version: snapshot.revision };
      const parts = [{ fileName: basename(snapshot.file), sha256: "", archive: true }];
      const spec = { module, parts, readonly: false };
      const files = [join(bundle.dir, snapshot.file)];
      await unpackTree({ spec, files, into, limits: root.limits, anyLinks: true }, pool, advance);
      return { dir: into };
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

  async #fetch(source: Source, credential: string, path: string): Promise<Draft> {
    const vcs = await this.session.vcs(source.protocol);
    return this.servers.use(source, credential, async (server) => {
      const dir = workspaceScratch(this.session, this.#root).next();
      const arrival = await vcs.clone(server, dir);
      reportArrival(this.session.emit, path, source, arrival);
      return { dir, arrival };
    });
  }
}
