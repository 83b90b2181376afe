import { askForSecret } from "../../credentials/credentials.ts";
import { variablesAdvice } from "../../credentials/environment.ts";
import type { Secret } from "../../model/secret.ts";
import { WsError } from "../../platform/error.ts";
import type { Session } from "../../session/session.ts";

/** Stores a credential in the key chain. Without `given`, the user is asked for it. */
export async function login(session: Session, name: string, given?: Secret): Promise<void> {
  const secret = given ?? (await session.terminal?.lend((ask) => askForSecret(ask, `"${name}"`)));
  if (!secret) {
    const command = "ws login NAME --username USER --password-stdin";
    throw new WsError("usage.login", `no secret was given for "${name}"`, {
      hint: `without a terminal, pipe it into \`${command}\`, or ${variablesAdvice(name)}`,
    });
  }
  if (!session.settings.dryRun) await session.credentials.keychain.write(name, secret);
}

/** Returns whether the key chain held the credential. */
export async function logout({ credentials, settings }: Session, name: string): Promise<boolean> {
  const { keychain } = credentials;
  return settings.dryRun ? (await keychain.read(name)) !== undefined : keychain.delete(name);
}
