import { askForSecret } from "../../credentials/credentials.ts";
import { variablesAdvice } from "../../credentials/environment.ts";
import type { Secret } from "../../model/secret.ts";
import { WsError } from "../../platform/error.ts";
import type { Session } from "../../session/session.ts";
import { carryOut, type Reported } from "../../session/task-plan.ts";

/** Stores a credential in the key chain. Without `given`, the user is asked for it. */
export async function login(
  session: Session,
  name: string,
  given?: Secret,
): Promise<Reported<{ stored: boolean }>> {
  const secret = given ?? (await session.terminal?.lend((ask) => askForSecret(ask, `"${name}"`)));
  if (!secret) {
    const command = "ws login NAME --username USER --password-stdin";
    throw new WsError("usage.login", `no secret was given for "${name}"`, {
      hint: `without a terminal, pipe it into \`${command}\`, or ${variablesAdvice(name)}`,
    });
  }
  return carryOut(session, {
    report: { stored: false },
    execute: () => session.credentials.keychain.write(name, secret).then(() => ({ stored: true })),
  });
}

/** `found` is whether the key chain held the credential. */
export async function logout(
  session: Session,
  name: string,
): Promise<Reported<{ found: boolean }>> {
  const { keychain } = session.credentials;
  return carryOut(session, {
    report: { found: (await keychain.read(name)) !== undefined },
    execute: async () => ({ found: await keychain.delete(name) }),
  });
}
