// Most of a short hg command's time goes to starting Python. Mercurial's own client, chg, has a
// server that is already started run the same code.
import fs from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { beforeAll } from "vitest";
import { findTool } from "../../scripts/tools.js";

/** hg itself, for a test that must trace or kill the process that does the work. */
export const plainHg: string | undefined = findTool("hg");

/** Makes `hg` mean chg for all tests of the calling file, unless WS_TEST_HG is `plain`. */
export function useChg(): void {
  const chg = findTool("chg");
  if (!chg || !plainHg || process.env.WS_TEST_HG === "plain") return;
  beforeAll(async () => {
    const { PATH } = process.env;
    const dir = await fs.mkdtemp(path.join(os.tmpdir(), "ws-chg-"));
    // chg starts another server for each PATH that it sees.
    const variables = `PATH='${PATH}' CHGHG='${plainHg}' CHGSOCKNAME='${dir}/server'`;
    // Under chg, a web server would outlive the process that a test ends.
    const serve = `[ "$1" = serve ] && exec '${plainHg}' "$@"`;
    const script = `#!/bin/sh\n${serve}\n${variables} exec '${chg}' "$@"\n`;
    await fs.writeFile(path.join(dir, "hg"), script, { mode: 0o755 });
    process.env.PATH = `${dir}${path.delimiter}${PATH}`;
    return async () => {
      process.env.PATH = PATH;
      // A server ends when its socket is gone.
      await fs.rm(dir, { recursive: true, force: true });
    };
  });
}
