/** git, hg and svn behind one interface. Paths are relative to the checkout, with `/`. */
import type { Secret } from "../model/secret.ts";
import type { Protocol, Source } from "../model/source.ts";
import type { Warning } from "../platform/events.ts";

export interface ToolContext {
  readonly env: NodeJS.ProcessEnv;
  /** Stops the tools that are running. */
  readonly signal: AbortSignal;
}

/** Copies of repositories, from which checkouts are made. */
export interface Mirrors {
  /**
   * Gives `work` the folder of a source's mirror, for itself alone. If the folder does not exist,
   * `work` may create it. If the mirror turns out to be damaged, `work` is run again without it.
   */
  use<T>(source: Source, work: (dir: string) => Promise<T>): Promise<T>;
  /** The same, only if the mirror exists and can be changed. A failure is passed over. */
  refresh(source: Source, work: (dir: string) => Promise<unknown>): Promise<void>;
}

/** A source, and how to get at it beyond what the user has set up for the tool. */
export interface Server {
  readonly source: Source;
  readonly mirrors: Mirrors;
  /** Whether it must not be contacted. */
  readonly isOffline: boolean;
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

/** A submodule, subrepository or external. */
export interface Part {
  readonly path: string;
  /** Undefined for an external that follows its server. */
  readonly revision: string | undefined;
}

/** The state of a checkout's own files, without those of its parts. */
export interface WorkingFiles {
  /** Tracked, and edited, added or removed. */
  readonly modified: readonly string[];
  /** Those of the modified files that the user has told the tool to overlook. */
  readonly hidden?: readonly string[];
  /** A folder stands for all that is in it. */
  readonly untracked: readonly string[];
  readonly ignored: readonly string[];
  /** Such as `merge`, if the user has begun one. */
  readonly operation: string | undefined;
}

/** What a source's revision or branch stands for. */
export interface Target {
  readonly commit: string;
  /** The branch to be on, if any. */
  readonly branch?: string;
  /** Whether it is a commit or a tag, which need not be asked for again. */
  readonly isFixed: boolean;
  /** Whether it is a tag that may be the user's own, and that the server may have elsewhere. */
  readonly isUnconfirmed?: boolean;
  /** Whether it is a commit that the server is not known to have. */
  readonly isUnpushed?: boolean;
  /** Whether a branch has the name of the tag that was taken. */
  readonly isAmbiguous?: boolean;
  /** Whether the checkout is of another repository altogether, and cannot be moved there. */
  readonly isUnrelated?: boolean;
  /** Whether an external that follows its server is out of date. */
  readonly hasNewerParts?: boolean;
}

/** How a clone or a move ended. */
export interface Arrival {
  /** Undefined if the repository has no commits. */
  readonly target: Target | undefined;
  /** As `head` would give it. */
  readonly branch: string | undefined;
  readonly warnings: readonly Warning[];
}

export interface Distance {
  readonly ahead: number;
  readonly behind: number;
}

/** Which commits to count. By default: those up to the one that is checked out. */
export interface CommitScope {
  /** Commits that have been seen on the server. */
  readonly known?: readonly string[];
  /** Those up to this one instead. */
  readonly commit?: string;
  /** Those of a local branch instead. */
  readonly branch?: string;
  /** Those of all branches instead. */
  readonly all?: boolean;
}

export interface Replay {
  readonly target: Target;
  readonly known?: readonly string[];
  /** The branch that the user made, on which the checkout then stays. */
  readonly ownBranch: string | undefined;
  /** A path at which a trial may be made. */
  readonly scratch: string;
}

export interface ReplayPreview {
  /** Why it would drop some of the work. The reason continues a sentence about the checkout. */
  readonly refusal?: { readonly reason: string; readonly hint: string };
  /** What the user's commits write on the way. */
  readonly files: readonly string[];
}

/** Questions that contact no server and change nothing. */
export interface VcsQueries {
  head(dir: string): Promise<Head>;
  /** Where the source leads, as far as the checkout knows. */
  locate(dir: string, source: Source): Promise<Target | undefined>;
  /** Undefined if the checkout lacks the commit. */
  distance(dir: string, commit: string): Promise<Distance | undefined>;
  /** At `commit`, or as checked out. */
  parts(dir: string, commit?: string): Promise<Part[]>;
  files(dir: string): Promise<WorkingFiles>;
  /** The paths below `dir` that are modified or not yet tracked, also in parts. */
  changes(dir: string): Promise<string[]>;
  /** The paths that are under version control, without those in parts. */
  tracked(dir: string): Promise<string[]>;
  /** Whether the user has had the tool leave out some of its files. */
  isSparse(dir: string): Promise<boolean>;
  /** What else needs the tool's own folder. Each continues a sentence about the checkout. */
  dependents?(dir: string): Promise<string[]>;
  previewReplay?(dir: string, replay: Omit<Replay, "scratch">): Promise<ReplayPreview>;
  /** Whether a file below `path` is under version control. */
  tracks(dir: string, path: string): Promise<boolean>;
  /** Whether a folder inside a checkout is ignored by it, and so is no part of its revision. */
  ignores?(dir: string): Promise<boolean>;
  /** The lowest and highest revision of its files, if they are not all at one. */
  mixedRevisions?(dir: string): Promise<readonly [string, string] | undefined>;
  /** The branches that came from the server. */
  serverBranches(dir: string): Promise<{ all: string[]; main: string[] }>;
  /** A URL as the user's settings rewrite it. */
  expandUrl?(dir: string, url: string): Promise<string>;
}

export interface Vcs extends VcsQueries {
  readonly protocol: Protocol;
  /** Makes a checkout at `into`, which does not exist. */
  clone(server: Server, into: string): Promise<Arrival>;
  /** How many commits the server lacks. With `server`, it may be asked. */
  unpushed(dir: string, scope: CommitScope, server?: Server): Promise<number>;
  /** The commit at the tip of the source's branch. Nothing is downloaded. */
  tip(dir: string, server: Server): Promise<string | undefined>;
  /** Gets the server's commits, and changes no file or branch of the user's. */
  pull(dir: string, server: Server): Promise<Target>;
  /** Gets a commit into a part that is checked out at `dir`. `server` is that of its parent. */
  pullPart?(dir: string, commit: string, server: Server): Promise<void>;
  /** A folder ends with `/`. A tool without `pullPart` also lists the files of parts. */
  filesAt(dir: string, commit: string, server: Server): Promise<string[]>;
  /** Moves a checkout that holds no work, with its parts, and gives it the server's URL. */
  move(dir: string, target: Target, server: Server): Promise<Arrival>;
  /** Lets the mirror catch up with a checkout that has just pulled. */
  refreshMirror(dir: string, target: Target, server: Server): Promise<void>;
  /** Moves it with the user's work. If any files conflict, it names them and changes nothing. */
  replay(dir: string, replay: Replay, server: Server): Promise<string[]>;
  /** Lets its worktrees find a checkout that has been moved to `dir`. */
  reconnect?(dir: string): Promise<void>;
  /** Clears the locks of a tool that was killed. */
  unlock(dir: string): Promise<void>;
  /** Copies to `into` what is staged, and is neither in the files, in HEAD nor in `commit`. */
  saveStaged?(dir: string, commit: string | undefined, into: string): Promise<void>;
  /** Discards every change to tracked files. A tool that can resume a killed move lacks this. */
  revert?(dir: string): Promise<void>;
  /**
   * Puts back what a killed `replay` began to change, if anything. Later edits may go. If later
   * commits keep some work from staying in place, it returns a new branch that holds that work.
   */
  undoReplay?(dir: string): Promise<string | undefined>;
}
