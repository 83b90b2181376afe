/** The entry point of worker threads. */

import { layOutJob } from "./cache/unpack/lay-out.ts";
import { writeBatchJob } from "./cache/unpack/write-batch.ts";
import { compressJob } from "./formats/archive/zip/compress.ts";
import { serveJobs } from "./platform/process/worker-pool.ts";

serveJobs([compressJob, layOutJob, writeBatchJob]);
