import { vi } from "vitest";
import { freePort } from "./loopback.ts";
import { type Environment, startProcess } from "./process.ts";
import type { Sandbox } from "./sandbox.ts";
import type { Tools } from "./tools.ts";

interface CompileServer {
  /** Variables that make distcc compile there and nowhere else. */
  env: Environment;
  /** The sorted names of the sources that it has compiled. */
  compiled(): string[];
}

/** Runs a real distccd on loopback until the test ends. */
export async function startDistccd(sandbox: Sandbox, tools: Tools): Promise<CompileServer> {
  const command = [tools.need("distccd"), "--daemon", "--no-detach", "--jobs=2"];
  const logging = ["--log-stderr", "--log-level=info"];
  for (;;) {
    const port = await freePort();
    const address = ["--listen=127.0.0.1", "--allow=127.0.0.1", `--port=${port}`];
    // Started by root it becomes another user, who may not be able to write to our TMPDIR.
    const { output, result, kill } = startProcess(sandbox, [...command, ...logging, ...address], {
      env: { TMPDIR: undefined },
    });
    let ended = false;
    void result.then(() => {
      ended = true;
    });
    // Unlike SIGKILL, this ends its workers too.
    sandbox.defer(() => {
      kill("SIGTERM");
      return result;
    });
    const listens = () => output.stderr.includes("listening on");
    await vi.waitUntil(() => ended || listens(), { timeout: 60_000, interval: 5 });
    if (!ended) {
      const jobs = () => [...output.stderr.matchAll(/COMPILE_OK .*?(\w+\.\w+)$/gm)];
      return {
        env: { DISTCC_HOSTS: `127.0.0.1:${port}`, DISTCC_FALLBACK: "0" },
        compiled: () =>
          jobs()
            .map(([, name = ""]) => name)
            .sort(),
      };
    }
    if (!output.stderr.includes("already in use")) {
      throw new Error(`distccd did not start:\n${output.stderr}`);
    }
  }
}
