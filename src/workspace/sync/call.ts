/** What the sync of one checkout is given, and what it gives back. */
import type { Session } from "../../session/session.ts";
import type { Server, Vcs } from "../../vcs/vcs.ts";
import type { Cloner } from "../sources/cloner.ts";
import type { CheckoutHistory } from "../state.ts";
import type { Checkout } from "../workspace.ts";

export interface SyncOptions {
  readonly rebase?: boolean;
  readonly force?: boolean;
  /** Whether the server is asked what a tag stands for, although the checkout knows. */
  readonly refresh?: boolean;
}

export interface SyncCall {
  readonly session: Session;
  readonly root: string;
  readonly cloner: Cloner;
  readonly options: SyncOptions;
  readonly checkout: Checkout;
  readonly history: CheckoutHistory;
  /** Of the checkout as it is. The server's source may want another. */
  readonly vcs: Vcs;
  readonly server: Server;
}

export interface Outcome {
  readonly action: "none" | "clone" | "move" | "rebase" | "leave";
  readonly from?: string;
  readonly to?: string;
  /** Why it was left, or what was rescued. Each continues a sentence about the checkout. */
  readonly reasons?: readonly string[];
  readonly hint?: string;
  /** The folder that holds what was in the way. */
  readonly rescue?: string;
  /** The files that were neither tracked nor ignored, if it had to be looked at. */
  readonly untracked?: readonly string[];
}
