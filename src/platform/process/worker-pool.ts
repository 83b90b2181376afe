/** Runs named jobs on worker threads, heaviest first. Jobs take and return plain data. */
import type { Worker } from "node:worker_threads";
import { asWsError, type ErrorContext, WsError } from "../error.ts";

/** A function that a worker can run. Its name is its address, so it must be unique. */
export interface Job<Input, Output> {
  readonly name: string;
  run(input: Input): Output | Promise<Output>;
}

interface JobRequest {
  readonly name: string;
  readonly input: unknown;
}

interface JobReply {
  readonly output?: unknown;
  readonly failure?: { readonly code: string; readonly message: string } & ErrorContext;
}

interface QueuedJob extends JobRequest {
  readonly weight: number;
  resolve(output: unknown): void;
  reject(error: unknown): void;
}

/** A worker holds its next jobs too, so that it never idles while the main thread is busy. */
const JOBS_PER_WORKER = 4;

/** Starting a thread takes as long as about this much work, in the bytes that weights count. */
const WEIGHT_WORTH_A_THREAD = 4_000_000;

export class WorkerPool {
  readonly #workers = new Map<Worker, QueuedJob[]>();
  readonly #waiting: QueuedJob[] = [];
  #weightSeen = 0;

  constructor(
    private readonly script: string,
    readonly size: number,
  ) {}

  async run<Input, Output>(job: Job<Input, Output>, input: Input, weight: number): Promise<Output> {
    this.#weightSeen += weight;
    if (this.#workers.size === 0 && this.#weightSeen < WEIGHT_WORTH_A_THREAD) return job.run(input);
    return new Promise((resolve, reject) => {
      const place = this.#waiting.findLastIndex((other) => other.weight >= weight) + 1;
      this.#waiting.splice(place, 0, { name: job.name, input, weight, resolve, reject });
      while (this.#workers.size < this.size) this.#spawn();
      this.#dispatch();
    });
  }

  dispose(): void {
    for (const worker of this.#workers.keys()) void worker.terminate();
    this.#workers.clear();
  }

  #spawn(): void {
    const { Worker } = process.getBuiltinModule("node:worker_threads");
    const worker = new Worker(this.script, { resourceLimits: { maxYoungGenerationSizeMb: 8 } });
    const held: QueuedJob[] = [];
    worker.on("message", ({ output, failure }: JobReply) => {
      const queued = held.shift();
      if (failure) queued?.reject(new WsError(failure.code, failure.message, failure));
      else queued?.resolve(output);
      this.#dispatch();
    });
    worker.on("error", (error) => {
      this.#workers.delete(worker);
      for (const queued of [...held, ...this.#waiting.splice(0)]) queued.reject(error);
    });
    this.#workers.set(worker, held);
  }

  #dispatch(): void {
    for (let load = 0; load < JOBS_PER_WORKER; load++) {
      for (const [worker, held] of this.#workers) {
        const queued = held.length === load ? this.#waiting.shift() : undefined;
        if (!queued) continue;
        held.push(queued);
        worker.postMessage({ name: queued.name, input: queued.input } satisfies JobRequest);
      }
    }
  }
}

/** The worker's side: answers requests one at a time, in the order they came. */
export function serveJobs(jobs: readonly Job<never, unknown>[]): void {
  const answer = async ({ name, input }: JobRequest): Promise<JobReply> => {
    try {
      const job = jobs.find((each) => each.name === name);
      if (!job) throw new Error(`no job is named ${name}`);
      return { output: await job.run(input as never) };
    } catch (error) {
      const { code, message, hint, details, cause } = asWsError(error);
      return { failure: { code, message, hint, details, cause } };
    }
  };
  const { parentPort } = process.getBuiltinModule("node:worker_threads");
  let turn = Promise.resolve();
  parentPort?.on("message", (request: JobRequest) => {
    turn = turn.then(async () => parentPort?.postMessage(await answer(request)));
  });
}
