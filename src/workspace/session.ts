import { Cache } from "../cache/cache.ts";
import { environmentLogin } from "../credentials/environment.ts";
import type { Login } from "../model/secret.ts";
import { remember } from "../platform/collections.ts";
import type { Emit } from "../platform/events.ts";
import { HttpClient } from "../platform/http.ts";
import { bundlePath } from "../platform/installation.ts";
import { Scratch } from "../platform/scratch.ts";
import { WorkerPool } from "../platform/worker-pool.ts";
import { SignIn } from "../repository/sign-in.ts";
import type { Settings } from "./settings.ts";

/** What one run of ws shares among its tasks: settings, connections, threads and scratch space. */
export class Session {
  readonly settings: Settings;
  readonly emit: Emit;
  readonly http: HttpClient;
  readonly pool: WorkerPool;
  readonly #caches = new Map<string, Cache>();
  readonly #scratches = new Map<string, Scratch>();
  readonly #signIns = new Map<string, SignIn>();

  constructor(settings: Settings, emit: Emit) {
    this.settings = settings;
    this.emit = emit;
    this.http = new HttpClient(settings.env);
    this.pool = new WorkerPool(bundlePath("worker.cjs"), settings.maxWorkers);
  }

  cacheIn(dir: string): Cache {
    return remember(this.#caches, dir, () => new Cache(dir, this.emit));
  }

  scratchIn(dir: string): Scratch {
    return remember(this.#scratches, dir, () => new Scratch(dir));
  }

  signIn(origin: string, credential: string | undefined): SignIn {
    return remember(this.#signIns, `${origin} ${credential}`, () => {
      const login: Login | undefined =
        credential === undefined ? undefined : environmentLogin(credential, this.settings.env);
      return new SignIn(this.http, origin, login);
    });
  }

  /** Synchronous, so that it can run when the user interrupts. */
  dispose(): void {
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
