import { Cache } from "../cache/cache.ts";
import { Credentials } from "../credentials/credentials.ts";
import type { Protocol } from "../model/source.ts";
import { bundlePath } from "../platform/bundle-path.ts";
import { getOrCreate } from "../platform/collections.ts";
import type { Emit } from "../platform/events.ts";
import { Scratch, systemScratchDir } from "../platform/fs/scratch.ts";
import { HttpClient } from "../platform/http/client.ts";
import type { Terminal } from "../platform/process/terminal.ts";
import { WorkerPool } from "../platform/process/worker-pool.ts";
import { SignIn } from "../repository/sign-in.ts";
import { openVcs } from "../vcs/open.ts";
import type { Vcs } from "../vcs/vcs.ts";
import type { Settings } from "./settings.ts";

/** What one run of ws shares among its tasks: settings, connections, threads and scratch space. */
export class Session {
  readonly http: HttpClient;
  readonly pool: WorkerPool;
  readonly credentials: Credentials;
  /** The root of the Gradle build that includes the project in which the run was started. */
  enclosingBuild: string | undefined;
  readonly #ending = new AbortController();
  /** Tells the programs that this run started to stop. */
  readonly signal = this.#ending.signal;
  readonly #caches = new Map<string, Cache>();
  readonly #scratches = new Map<string, Scratch>();
  readonly #signIns = new Map<string, SignIn>();

  constructor(
    readonly settings: Settings,
    readonly emit: Emit,
    readonly terminal?: Terminal,
  ) {
    this.credentials = new Credentials(settings.env, terminal);
    this.http = new HttpClient(settings.env);
    this.pool = new WorkerPool(bundlePath("worker.cjs"), settings.maxWorkers);
  }

  /** This session or, in a dry run, one that does change things and ends with it. */
  forReal(): Session {
    if (!this.settings.dryRun) return this;
    const real = new Session({ ...this.settings, dryRun: false }, this.emit, this.terminal);
    real.enclosingBuild = this.enclosingBuild;
    this.signal.addEventListener("abort", () => real.dispose());
    return real;
  }

  /** In a dry run the cache is only read. */
  cacheIn(dir: string): Cache {
    const { dryRun } = this.settings;
    const spare = this.scratchIn(systemScratchDir());
    return getOrCreate(this.#caches, dir, () => new Cache(dir, spare, this.emit, { dryRun }));
  }

  scratchIn(dir: string): Scratch {
    return getOrCreate(this.#scratches, dir, () => new Scratch(dir));
  }

  signIn(origin: string, credential: string | undefined): SignIn {
    return getOrCreate(this.#signIns, `${origin} ${credential}`, () => {
      return new SignIn(this.http, origin, this.credentials.login(credential, origin));
    });
  }

  vcs(protocol: Protocol): Promise<Vcs> {
    const { signal } = this;
    process.getBuiltinModule("node:events").setMaxListeners(0, signal);
    return openVcs(protocol, { env: this.settings.env, signal });
  }

  /** Synchronous, so that it can run when the user interrupts. */
  dispose(): void {
    this.#ending.abort();
    this.pool.dispose();
    this.http.dispose();
    const ofCaches = [...this.#caches.values()].map((cache) => cache.scratch);
    for (const scratch of [...ofCaches, ...this.#scratches.values()]) {
      try {
        scratch.dispose();
      } catch {
        // A thread that is still stopping can hold a file. A later run sweeps it up.
      }
    }
  }
}
