/** A library built from its makers' sources, as an entry of `thirdPartyDependencies` says. */
import type { Position } from "../platform/error.ts";
import type { ConditionValues, Native } from "./native.ts";
import type { Source } from "./source.ts";

export const THIRD_PARTY_GROUP = "thirdparty";

export interface ArchiveOrigin {
  readonly kind: "archive";
  /** Places of the same file, in the order to try them: http(s) URLs or absolute paths. */
  readonly urls: readonly [string, ...string[]];
  readonly sha256?: string;
}

export interface RepositoryOrigin {
  readonly kind: "repository";
  readonly source: Source & { readonly revision: string };
}

export interface PatchPattern {
  /** An Ant pattern. */
  readonly pattern: string;
  /** Absolute: the folder from which it leads. */
  readonly dir: string;
  readonly position: Position;
}

export interface ThirdParty {
  /** Absolute: where it appears in the workspace. */
  readonly path: string;
  readonly position: Position;
  readonly origin: ArchiveOrigin | RepositoryOrigin;
  /** The name of a credential. */
  readonly credential?: string;
  readonly patches: readonly PatchPattern[];
  /** Its components or its build system. Undefined if that is to be told from its files. */
  readonly build?: Native | "none";
  readonly linkage: "static" | "shared";
  /** Elsewhere it is neither fetched nor built, and offers nothing. */
  readonly when: Partial<ConditionValues>;
}

/** Without a URL's query. */
export function fileNameIn(url: string): string {
  const isRemote = /^https?:/i.test(url) && URL.canParse(url);
  const name = (isRemote ? new URL(url).pathname : url).split(/[/\\]/).at(-1) ?? "";
  try {
    return isRemote ? decodeURIComponent(name) : name;
  } catch {
    return name;
  }
}
