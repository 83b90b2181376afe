/** The entry point of worker threads. */
import { extractJob } from "./formats/zip/extract.ts";
import { serveJobs } from "./platform/worker-pool.ts";

serveJobs([extractJob]);
