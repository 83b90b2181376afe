// One Windows for the whole run, since making it takes longer than any test. To keep it between
// runs, name a folder for it in WS_TEST_WINE_PREFIX.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import type { TestProject } from "vitest/node";
import { findTool } from "../../scripts/tools.js";

declare module "vitest" {
  interface ProvidedContext {
    wineEnv: Record<string, string>;
  }
}

export default function setUp(project: TestProject): (() => void) | undefined {
  const [wine, server] = [findTool("wine"), findTool("wineserver")];
  if (!wine || !server || !findTool("wine64")) return undefined;
  const kept = process.env.WS_TEST_WINE_PREFIX;
  const prefix = kept ? path.resolve(kept) : mkdtempSync(path.join(tmpdir(), "ws-wine-"));
  const wineEnv = {
    WINEPREFIX: prefix,
    WINEDEBUG: "-all",
    // Wine would offer to download Mono and Gecko, and write to the desktop's menus.
    WINEDLLOVERRIDES: "mscoree,mshtml,winemenubuilder.exe=",
    DISPLAY: "",
    WAYLAND_DISPLAY: "",
    LC_ALL: "C.UTF-8",
  };
  const run = (program: string, ...args: string[]) =>
    execFileSync(program, args, { env: { ...process.env, ...wineEnv }, stdio: "ignore" });
  const stop = () => {
    run(server, "-k");
    run(server, "-w");
    if (!kept) rmSync(prefix, { recursive: true, force: true, maxRetries: 3 });
  };
  mkdirSync(prefix, { recursive: true });
  // Wine's services start here and stay. Started by a test, they would hold its pipes open.
  run(server, "-p");
  try {
    run(wine, "winecfg", "-v", "win10");
  } catch (error) {
    stop();
    throw error;
  }
  project.provide("wineEnv", wineEnv);
  return stop;
}
