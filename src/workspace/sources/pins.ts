/** The revisions that `ws pin` put into ws.lock. */
import type { Source } from "../../model/source.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import type { Lock, Pin } from "../lock/lock-file.ts";
import type { Checkout } from "../workspace.ts";

/** What a pin was made for. Not the URL: it may be a path, and a mirror has the same commits. */
export function pinBasis({ protocol, branch, revision }: Source): string {
  return [protocol, branch, revision].filter(Boolean).join(" ");
}

/** A pin lapses when the manifest asks for another branch or revision. */
export function pinOf(root: string, lock: Lock | undefined, checkout: Checkout): Pin | undefined {
  const pin = lock?.sources.get(portableRelative(root, checkout.dir));
  return pin?.of === pinBasis(checkout.declared.source) ? pin : undefined;
}

/** What the checkout should be, by its manifest and ws.lock. */
export function wantedSource(root: string, lock: Lock | undefined, checkout: Checkout): Source {
  const { source } = checkout.declared;
  return { ...source, revision: pinOf(root, lock, checkout)?.revision ?? source.revision };
}
