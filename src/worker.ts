/** The entry point of worker threads. */

import { layOutJob } from "./cache/lay-out.ts";
import { compressJob } from "./formats/zip/compress.ts";
import { extractJob } from "./formats/zip/extract.ts";
import { serveJobs } from "./platform/worker-pool.ts";

serveJobs([compressJob, layOutJob, extractJob]);
