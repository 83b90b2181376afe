/** git, hg and svn behind one interface. */
import type { Secret } from "../model/secret.ts";
import type { Protocol, Source } from "../model/source.ts";
import type { Warning } from "../platform/events.ts";

export interface ToolContext {
  readonly env: NodeJS.ProcessEnv;
  /** Stops the tools that are running. */
  readonly signal: AbortSignal;
}

/** How to get at the server, beyond what the user has set up for the tool. */
export interface Access {
  /** For the origin of the source's URL alone. It never becomes an argument or a file. */
  readonly secret?: Secret;
  /** Whether ssh may ask questions on the terminal. */
  readonly interactive?: boolean;
}

export interface Head {
  readonly url: string | undefined;
  /** Undefined before the first commit. */
  readonly revision: string | undefined;
  readonly branch: string | undefined;
}

export interface Vcs {
  readonly protocol: Protocol;
  /** Makes a checkout at `into`, which does not exist. Returns what it had to leave out. */
  clone(source: Source, into: string, access: Access): Promise<Warning[]>;
  head(dir: string): Promise<Head>;
  /** Whether the checkout is at what `revision` names. Asks no server. */
  isAt(dir: string, head: Head, revision: string): Promise<boolean>;
  /** Whether a folder inside a checkout is ignored by it, and so is no part of its revision. */
  ignores?(dir: string): Promise<boolean>;
  /** The paths below `dir`, relative to it, that are modified or not yet tracked. */
  changes(dir: string): Promise<string[]>;
}
