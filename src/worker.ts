/** The entry point of worker threads. */

import { fillJob } from "./cache/fill.ts";
import { layOutJob } from "./cache/lay-out.ts";
import { compressJob } from "./formats/zip/compress.ts";
import { serveJobs } from "./platform/worker-pool.ts";

serveJobs([compressJob, layOutJob, fillJob]);
