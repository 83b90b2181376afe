/** The system's key chain, through an optional native library. Many machines have neither. */
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import type { AsyncEntry } from "@napi-rs/keyring";
import type { Secret } from "../model/secret.ts";
import { bundlePath } from "../platform/bundle-path.ts";
import { messageOf, WsError } from "../platform/error.ts";
import { variablesAdvice } from "./environment.ts";

const SERVICE = "ws";

function entryFor(name: string, env: NodeJS.ProcessEnv): AsyncEntry {
  // Without a session bus, D-Bus would try to start one.
  const hasBus = env.DBUS_SESSION_BUS_ADDRESS || existsSync(`${env.XDG_RUNTIME_DIR}/bus`);
  if (process.platform === "linux" && !hasBus) throw new Error("there is no D-Bus session");
  const library: typeof import("@napi-rs/keyring") = createRequire(bundlePath("main.cjs"))(
    "@napi-rs/keyring",
  );
  // The kernel's key ring, which the library would fall back on, forgets at the next boot.
  return new library.AsyncEntry(SERVICE, name, { linux: { store: "secret-service" } });
}

export class Keychain {
  constructor(private readonly env: NodeJS.ProcessEnv) {}

  /** No key chain is the same as no entry. */
  read(name: string): Promise<Secret | undefined> {
    return this.#use(name, async (entry) => {
      return (JSON.parse((await entry.getPassword()) ?? "null") as Secret | null) ?? undefined;
    }).catch(() => undefined);
  }

  write(name: string, secret: Secret): Promise<void> {
    return this.#use(name, (entry) => entry.setPassword(JSON.stringify(secret)));
  }

  /** Returns whether there was such an entry. */
  delete(name: string): Promise<boolean> {
    return this.#use(name, (entry) => entry.deleteCredential());
  }

  async #use<T>(name: string, work: (entry: AsyncEntry) => Promise<T>): Promise<T> {
    try {
      return await work(entryFor(name, this.env));
    } catch (error) {
      const [reason] = messageOf(error).split("\n");
      throw new WsError("credentials.noKeychain", `no key chain can be used here: ${reason}`, {
        hint: `${variablesAdvice(name)}, or use ~/.netrc`,
        cause: error,
      });
    }
  }
}
