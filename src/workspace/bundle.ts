/**
 * Finds an offline bundle, `local_artifacts`, in the root or above it:
 *
 *   ivy/, maven/  plain repositories
 *   sources/      a zip of each checkout, if the bundle was made with its sources
 *   third-party/  the archive of each third-party library, named by its SHA-256
 *   bundle.json   the format's version, and what each of those zips and archives holds
 */

import { join } from "node:path";
import { BUNDLE_FOLDER, BUNDLE_INDEX } from "../manifest/file-names.ts";
import type { RepositorySpec } from "../model/repository-spec.ts";
import { bundleRepository } from "../model/repository-spec.ts";
import { isLocalUrl, type Source, urlKey } from "../model/source.ts";
import { WsError } from "../platform/error.ts";
import type { Inputs } from "../platform/fs/inputs.ts";
import { upwardsFrom } from "../platform/fs/paths.ts";
import type { LockedArchive } from "./lock/lock-file.ts";

export const BUNDLE_VERSION = 1;

export interface Snapshot {
  /** From the root. */
  readonly path: string;
  /** As the manifest and ws.lock asked for it. */
  readonly source: Source;
  readonly revision: string;
  /** From the bundle. */
  readonly file: string;
}

export interface BundledArchive extends LockedArchive {
  /** The entry's, from the root. */
  readonly path: string;
  readonly sha256: string;
}

/** From the bundle. */
export function bundledArchivePath(sha256: string): string {
  return `third-party/${sha256}`;
}

export interface Bundle {
  readonly dir: string;
  readonly repositories: readonly RepositorySpec[];
  readonly snapshots: readonly Snapshot[];
  readonly archives: readonly BundledArchive[];
}

function isWholeArchive(it: BundledArchive | null): boolean {
  return /^[0-9a-f]{64}$/.test(it?.sha256 ?? "") && Array.isArray(it?.from);
}

function readIndex(file: string, inputs: Inputs): Pick<Bundle, "snapshots" | "archives"> {
  const refusal = (problem: string, hint: string): WsError =>
    new WsError("bundle.unreadable", `${file} ${problem}`, { hint });
  let index: { version?: number; sources?: Snapshot[]; thirdParty?: BundledArchive[] };
  try {
    // Holy Gradle's bundles have no index.
    index = JSON.parse(String(inputs.file(file) ?? "{}").trim()) ?? {};
  } catch {
    throw refusal("is damaged", "copy the bundle again");
  }
  if ((index.version ?? 0) > BUNDLE_VERSION)
    throw refusal("was written by a newer ws", "use the wsw in the bundle");
  const { sources = [], thirdParty = [] } = index;
  const isWhole = (it: Snapshot | null): boolean =>
    [it?.path, it?.revision, it?.file, it?.source?.url].every((each) => typeof each === "string");
  const areLists = Array.isArray(sources) && Array.isArray(thirdParty);
  if (areLists && sources.every(isWhole) && thirdParty.every(isWholeArchive))
    return { snapshots: sources, archives: thirdParty };
  throw refusal("is damaged", "copy the bundle again");
}

export function findBundle(root: string, inputs: Inputs): Bundle | undefined {
  const dir = upwardsFrom(root)
    .map((each) => join(each, BUNDLE_FOLDER))
    .find((it) => inputs.exists(it));
  if (!dir) return undefined;
  const repositories = (["ivy", "maven"] as const)
    .map((kind) => bundleRepository(kind, join(dir, kind)))
    .filter((it) => inputs.exists(it.location));
  return { dir, repositories, ...readIndex(join(dir, BUNDLE_INDEX), inputs) };
}

/** The bundle's copy of a checkout, if it is what the manifest asks for. */
export function snapshotFor(
  bundle: Bundle | undefined,
  path: string,
  wanted: Source,
): Snapshot | undefined {
  return bundle?.snapshots.find(({ source, revision, path: at }) => {
    // A path on one machine is another on the next.
    const sameUrl =
      urlKey(source.url) === urlKey(wanted.url) ||
      (isLocalUrl(source.url) && isLocalUrl(wanted.url));
    const fits = [source.revision, revision, undefined].includes(wanted.revision);
    return (
      at === path &&
      sameUrl &&
      fits &&
      source.protocol === wanted.protocol &&
      source.branch === wanted.branch
    );
  });
}
