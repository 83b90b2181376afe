/** The files of one revision, the same on every machine whatever its user has set up. */
import type { ZipItem } from "../formats/archive/zip/write.ts";
import type { Warning } from "../platform/events.ts";
import type { Server, Target, ToolContext } from "./vcs.ts";

export interface RevisionFiles {
  readonly target: Target;
  /** With those of submodules, subrepositories and externals. */
  readonly items: readonly ZipItem[];
  readonly warnings: readonly Warning[];
}

export interface SnapshotContext extends ToolContext {
  /** Whether the run is offline. A repository on this machine is read all the same. */
  readonly isOffline: boolean;
  /** Gives a free path, whose content lasts until the items have been read. */
  readonly nextPath: () => string;
}

export type ReadRevision = (context: SnapshotContext, server: Server) => Promise<RevisionFiles>;
