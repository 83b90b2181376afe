/**
 * The `thirdParty` of ws.lock: what each entry of `thirdPartyDependencies` came to. It tells
 * whether an entry still asks for the same by fingerprints, which reveal no path or secret. They
 * leave out the server, so that each user may have a mirror of their own.
 */
import { basename } from "node:path";
import { isRemote } from "../../model/repository-spec.ts";
import { isOnThisMachine, plainUrl, urlKey } from "../../model/source.ts";
import type { ThirdParty } from "../../model/third-party.ts";
import { keyOf } from "../../platform/digest.ts";
import { isWithin, portableRelative } from "../../platform/fs/paths.ts";
import type { LockedArchive } from "./lock-file.ts";

/** Parameters of a URL that say who asks, and not for what. */
const LOGIN_PARAMETER =
  /token$|(api|access)[-_]?key|^sig$|signature|^auth$|password|secret|^expires$|^x-(amz|goog)-/i;
/** These may as well name the file, as `key` does. */
const POSSIBLE_SECRET = /token|key$|^sig|auth|pass/i;

/** For messages. Two different files may look alike in it. */
export function shownAddress(address: string): string {
  return without(POSSIBLE_SECRET, without(LOGIN_PARAMETER, address));
}

function without(parameter: RegExp, address: string): string {
  if (!isRemote(address)) return address;
  const url = new URL(address);
  for (const name of [...url.searchParams.keys()])
    if (parameter.test(name)) url.searchParams.delete(name);
  url.username = "";
  return url.href;
}

/** Outside the workspace, the way to a file differs from one machine to the next. */
function portablePath(root: string, path: string): string {
  return isWithin(root, path) ? portableRelative(root, path) : basename(path);
}

/** One for each place that the sources are to be had from. */
export function fingerprintsOf(root: string, { origin }: ThirdParty): string[] {
  if (origin.kind === "repository") {
    const { protocol, url, revision, branch } = origin.source;
    const place = isOnThisMachine(url)
      ? portablePath(root, plainUrl(url))
      : urlKey(url).replace(/^[^/]*\/\/[^/]*/, "");
    return [keyOf([protocol, place, revision, branch], 8)];
  }
  const places = origin.urls.map((address) => {
    if (!isRemote(address)) return portablePath(root, address);
    const { pathname, search } = new URL(without(LOGIN_PARAMETER, address));
    return pathname + search;
  });
  return [...new Set(places.map((it) => keyOf(it, 8)))].sort();
}

/** Mirrors may come and go, as long as one of them stays. */
export function isSameRequest(
  a: Pick<LockedArchive, "version" | "from">,
  b: Pick<LockedArchive, "version" | "from">,
): boolean {
  return a.version === b.version && a.from.some((it) => b.from.includes(it));
}
