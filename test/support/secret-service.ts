// A real Secret Service: GNOME Keyring on a session bus of the test's own.
import { vi } from "vitest";
import { type Environment, startProcess } from "./process.ts";
import type { Sandbox } from "./sandbox.ts";
import type { Tools } from "./tools.ts";

export interface SecretService {
  /** The variables that lead a program to it. */
  env: Environment;
  /** The items of `ws` with their attributes and secrets, as `secret-tool` prints them. */
  dump(): Promise<string>;
}

const patience = { timeout: 60_000, interval: 20 };

export async function startSecretService(sandbox: Sandbox, tools: Tools): Promise<SecretService> {
  const keyring = tools.need("gnome-keyring");
  const secretTool = tools.need("secret-tool");
  const folder = await sandbox.folder("key-chain");
  const address = `unix:path=${folder.path("bus")}`;
  const env = { DBUS_SESSION_BUS_ADDRESS: address };
  await folder.write("password", "unlocks the key chain");
  await folder.write("bus.conf", busConfiguration(address));

  const script = 'echo $$; exec "$0" --foreground --unlock --components=secrets < password';
  const session = startProcess(
    sandbox,
    [tools.need("dbus-run-session"), "--config-file=bus.conf", "--", "sh", "-c", script, keyring],
    { cwd: folder.dir, env: { HOME: folder.dir, XDG_RUNTIME_DIR: folder.dir } },
  );
  await vi.waitUntil(() => session.output.stdout.includes("\n"), patience);
  // dbus-run-session takes its bus down when its program ends, and not when it is killed itself.
  sandbox.defer(async () => {
    process.kill(Number.parseInt(session.output.stdout, 10), "SIGKILL");
    await session.result;
  });

  const search = [secretTool, "search", "--all", "service", "ws"];
  const runSearch = () => startProcess(sandbox, search, { env }).result;
  await vi.waitUntil(async () => (await runSearch()).code === 0, patience);
  return { env, dump: () => runSearch().then(({ stdout, stderr }) => stdout + stderr) };
}

/** It lists no services, so the bus can start neither a second key ring nor a password dialog. */
function busConfiguration(address: string): string {
  return `<busconfig>
    <type>session</type>
    <listen>${address}</listen>
    <policy context="default">
      <allow own="*"/>
      <allow send_destination="*"/>
      <allow receive_sender="*"/>
    </policy>
  </busconfig>`;
}
