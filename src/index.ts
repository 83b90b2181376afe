/**
 * ws as a library. Whatever is exported here is kept working in every later release, so it is
 * little, and its types are its own. A failure is an `Error` with a stable `code` and a `hint`.
 */
import { settingsFrom } from "./cli/settings.ts";
import { asWsError } from "./platform/error.ts";
import { Session } from "./session/session.ts";
import { fetchAllDependencies as fetchAll } from "./tasks/fetch/fetch.ts";
import { listDependencies } from "./tasks/inspect/dependencies.ts";
import { findEnclosingBuild } from "./workspace/root.ts";

export interface Options {
  /** Any folder inside the workspace. Default: the current one. */
  readonly projectDir?: string;
  /** Instead of `WS_HOME`. */
  readonly home?: string;
  readonly properties?: Readonly<Record<string, string>>;
  readonly offline?: boolean;
  readonly locked?: boolean;
  onWarning?(message: string): void;
}

export interface Fetched {
  readonly modules: number;
  /** Paths are relative to the root project. */
  readonly changes: readonly { readonly path: string; readonly action: string }[];
}

export interface ResolvedModule {
  readonly id: string;
  readonly configurations: readonly string[];
  readonly artifacts: readonly { readonly name: string; readonly ext: string }[];
  readonly dependencies: readonly string[];
}

export interface Dependencies {
  readonly module: string;
  readonly configurations: Readonly<
    Record<string, { readonly modules: readonly ResolvedModule[] } | { readonly error: string }>
  >;
}

async function withSession<T>(
  options: Options,
  task: (session: Session) => Promise<T>,
): Promise<T> {
  const { projectDir, home, properties = {}, offline = false, locked = false } = options;
  const settings = {
    ...settingsFrom({ projectDir, home }, process.env),
    properties,
    offline,
    locked,
  };
  const session = new Session(settings, (event) => {
    if (event.type === "warning") options.onWarning?.(event.message);
  });
  try {
    await findEnclosingBuild(session);
    return await task(session);
  } catch (error) {
    throw asWsError(error);
  } finally {
    session.dispose();
  }
}

/** Does what `ws fetchAllDependencies` does. */
export function fetchAllDependencies(options: Options = {}): Promise<Fetched> {
  return withSession(options, fetchAll);
}

/** Returns what `ws dependencies --json` prints. */
export function dependencies(options: Options = {}): Promise<Dependencies> {
  return withSession(options, async (session) => {
    const { report } = await listDependencies(session, {});
    return report;
  });
}
