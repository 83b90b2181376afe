import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The folder that holds bin/, dist/ and templates/. Every file of the bundle lies in dist/. */
export function installationDir(): string {
  return fileURLToPath(new URL("..", import.meta.url));
}

export function templatePath(...segments: string[]): string {
  return join(installationDir(), "templates", ...segments);
}
