/** Rules for deleting old versions from a repository. */
import type { Position } from "../platform/error.ts";

export const PERIODS = ["day", "week", "month", "year"] as const;
export type Period = (typeof PERIODS)[number];

/** In the patterns, `*` stands for any text. */
export interface CleanupRule {
  /** A name, a URL or a folder. */
  readonly repository: string;
  /** Patterns for `group:name`. */
  readonly modules: readonly string[];
  readonly matching?: readonly string[];
  /** In milliseconds. */
  readonly olderThan?: number;
  readonly keepNewest?: number;
  readonly keepOnePer?: Period;
  readonly never?: readonly string[];
  /** Other repositories whose modules must keep their dependencies. */
  readonly usedBy?: readonly string[];
  readonly position: Position;
}
