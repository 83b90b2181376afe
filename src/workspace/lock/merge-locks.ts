/** Merges the two sides of a conflict in ws.lock, entry by entry. */
import { isDeepStrictEqual } from "node:util";
import { parseDocument } from "yaml";
import { WsError } from "../../platform/error.ts";
import { splitConflicts } from "./conflict-markers.ts";
import { formatArchive, LOCK_FILE, type Lock, type Pin, parseLock } from "./lock-file.ts";

type Entries<T> = ReadonlyMap<string, T>;

/** Decides an entry that both sides hold, and that each has in its own way. */
type Settle<T> = (key: string, ours: T, theirs: T, base: T | undefined) => T;

/**
 * An entry that one side lacks goes only if the other is known to have left it as it was. To keep
 * too much is safe, since a fetch drops what no manifest asks for.
 */
function mergeEntries<T>(
  ours: Entries<T>,
  theirs: Entries<T>,
  base: Entries<T> | undefined,
  settle: Settle<T>,
): Map<string, T> {
  const choose = (key: string): T | undefined => {
    const [our, their, old] = [ours.get(key), theirs.get(key), base?.get(key)];
    if (isDeepStrictEqual(our, old)) return their;
    if (isDeepStrictEqual(their, old) || isDeepStrictEqual(our, their)) return our;
    return our === undefined || their === undefined ? (our ?? their) : settle(key, our, their, old);
  };
  const merged = new Map<string, T>();
  for (const key of new Set([...ours.keys(), ...theirs.keys()])) {
    const value = choose(key);
    if (value !== undefined) merged.set(key, value);
  }
  return merged;
}

function mergeLocks(ours: Lock, theirs: Lock, base: Lock | undefined): Lock {
  const disputed: [entry: string, ours: string, theirs: string][] = [];
  const dispute =
    <T>(prefix: string, show: (value: T) => string): Settle<T> =>
    (key, our, their) => {
      disputed.push([`${prefix} ${key}`, show(our), show(their)]);
      return our;
    };
  const version = dispute<string>("the version of", String);
  const pin = dispute<Pin>("the pin of", ({ revision, of }) => `${revision} (${of})`);
  const archive = dispute("the library", formatArchive);
  const files: Settle<Entries<string>> = (id, our, their, old) =>
    mergeEntries(our, their, old, dispute(`the digest of ${id}`, String));
  const merged = {
    versions: mergeEntries(ours.versions, theirs.versions, base?.versions, version),
    modules: mergeEntries(ours.modules, theirs.modules, base?.modules, files),
    sources: mergeEntries(ours.sources, theirs.sources, base?.sources, pin),
    thirdParty: mergeEntries(ours.thirdParty, theirs.thirdParty, base?.thirdParty, archive),
  };
  if (disputed.length === 0) return merged;
  const cause = base
    ? "both sides changed the same entry"
    : "nothing tells which side changed an entry";
  const hasPin = disputed.some(([entry]) => entry.startsWith("the pin of"));
  const forPins = hasPin
    ? "; for a pin with both sides' commits, keep either and run `ws update <checkout>`"
    : "";
  throw new WsError("lock.conflict", `${LOCK_FILE} has a merge conflict in which ${cause}`, {
    details: disputed.map(([entry, our, their]) => [entry, `ours: ${our}`, `theirs: ${their}`]),
    hint: `for each entry above, delete from ${LOCK_FILE} the one line that you do not want; leave the markers and all other lines, and fetch again${forPins}`,
  });
}

/**
 * Undefined if it is no ws.lock. The zdiff3 style puts what both sides changed alike outside the
 * markers, so the base that it shows can have such an entry twice. Either of the two will do.
 */
function parseBase(text: string | undefined, file: string): Lock | undefined {
  if (text === undefined) return undefined;
  const document = parseDocument(text, { uniqueKeys: false, stringKeys: true });
  if (document.errors.length > 0) return undefined;
  try {
    return parseLock(JSON.stringify(document), file);
  } catch {
    return undefined;
  }
}

/**
 * The sides are taken from the text, so that what the user has settled there counts.
 * `recordedBase` is the file that both started from, if version control knows it.
 */
export function mergeConflictedLock(text: string, file: string, recordedBase?: string): Lock {
  const { ours, theirs, base } = splitConflicts(text, file);
  const start = parseBase(recordedBase, file) ?? parseBase(base, file);
  return mergeLocks(parseLock(ours, file), parseLock(theirs, file), start);
}
