import { join } from "node:path";

/** A file of dist/, where all the code lies once it is bundled. */
export function bundlePath(name: string): string {
  return join(import.meta.dirname, name);
}

export function templatePath(...segments: string[]): string {
  return join(import.meta.dirname, "..", "templates", ...segments);
}
