/**
 * `.ws/state.json`: the links and folders that ws made in a workspace. It removes nothing else.
 *
 * Paths are relative to the root, so that a workspace can be moved. What a run is about to make is
 * noted as `pending` first, so that a run that is killed forgets nothing.
 */
import { join } from "node:path";
import { WsError } from "../platform/error.ts";
import { readIfPresent, writeIfChanged } from "../platform/fs/files.ts";
import type { Part } from "../vcs/vcs.ts";

const STATE_VERSION = 1;

export type Placed = {
  readonly path: string;
  readonly pending?: true;
} & (
  | { readonly kind: "link"; readonly target: string }
  /** A `copy` stands in for a link. `key` names the content, and the file of its inventory. */
  | { readonly kind: "unpacked" | "copy"; readonly key: string }
);

/** Where ws last put a checkout. */
export interface Origin {
  readonly url: string;
  readonly revision?: string;
  readonly branch?: string;
  /** The latest of its targets that were seen on the server. They are not the user's work. */
  readonly known?: readonly string[];
}

export interface CheckoutHistory {
  readonly path: string;
  /** Whether ws made it. Even so it is the user's, and only a sync changes or removes it. */
  readonly cloned: boolean;
  readonly origin?: Origin;
}

export interface KnownCheckout extends CheckoutHistory {
  /** Of the checkout and its declaration, when the rest was found. */
  readonly signature: string;
  readonly drift: readonly string[];
  /** Whether the drift is in its URL or revision, as opposed to its branch. */
  readonly contradicts?: boolean;
  /** Whether its target is a commit or a tag. */
  readonly isFixed?: boolean;
  /** Whether that tag may be the user's own, so that a sync has to ask the server. */
  readonly isUnconfirmed?: boolean;
  readonly branch?: string;
  /** Its submodules, subrepositories and externals, at any depth. */
  readonly parts?: readonly Part[];
}

export interface State {
  readonly checkouts: readonly KnownCheckout[];
  /** Checkouts that are still there, and no longer declared. */
  readonly former: readonly CheckoutHistory[];
  /** The folders of all projects but the root. */
  readonly projects: readonly string[];
  readonly placed: readonly Placed[];
  /** Folders that ws made to hold the above. They go when they are empty. */
  readonly folders: readonly string[];
}

export function stateDir(root: string): string {
  return join(root, ".ws");
}

export function buildPlansDir(root: string): string {
  return join(stateDir(root), "build", "plans");
}

function isText(value: unknown): boolean {
  return typeof value === "string";
}

function wholeItems<T>(items: readonly T[] | undefined, isWhole: (item: T) => boolean): T[] {
  return Array.isArray(items) ? items.filter((it) => it !== null && isWhole(it)) : [];
}

/** A damaged state counts as an empty one: links into the cache are known by their targets. */
export function readState(root: string): State {
  const file = join(stateDir(root), "state.json");
  let stored: Partial<State> & { version?: number } = {};
  try {
    stored = JSON.parse(String(readIfPresent(file) ?? "{}")) ?? {};
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  if ((stored.version ?? 0) > STATE_VERSION) {
    throw new WsError("workspace.version", `${file} was written by a newer ws`, {
      hint: "upgrade ws",
    });
  }
  return {
    placed: wholeItems(
      stored.placed,
      (it) => isText(it.path) && isText(it.kind === "link" ? it.target : it.key),
    ),
    folders: wholeItems(stored.folders, isText),
    checkouts: wholeItems(stored.checkouts, (it) => isText(it.path) && Array.isArray(it.drift)),
    former: wholeItems(stored.former, (it) => isText(it.path)),
    projects: wholeItems(stored.projects, isText),
  };
}

export function writeState(root: string, state: State): void {
  const text = JSON.stringify({ version: STATE_VERSION, ...state }, undefined, 1);
  writeIfChanged(join(stateDir(root), "state.json"), `${text}\n`);
}
