/**
 * Finds the secret for a named credential: in the environment, the key chain, .netrc, or by asking.
 * The first two know no server, so their secrets go only to origins that the root project or the
 * user has tied to the name. A fetched manifest cannot add to those.
 */
import type { CredentialOrigin, Login, Secret } from "../model/secret.ts";
import { getOrCreate } from "../platform/collections.ts";
import type { Ask, Terminal } from "../platform/process/terminal.ts";
import { secretFromEnvironment, variablesAdvice } from "./environment.ts";
import { Keychain } from "./keychain.ts";
import { secretFromNetrc } from "./netrc.ts";

/** An empty user name means a token, and an empty secret none at all. */
export async function askForSecret(ask: Ask, purpose: string): Promise<Secret | undefined> {
  const username = (await ask(`User name for ${purpose} (empty for a token): `, "shown")).trim();
  const secret = await ask(username ? "Password: " : "Token (empty for none): ", "hidden");
  if (secret === "") return undefined;
  return username ? { username, password: secret } : { token: secret.trim() };
}

export class Credentials {
  readonly keychain: Keychain;
  readonly #origins: CredentialOrigin[] = [];
  readonly #offered = new Map<string, Secret>();
  readonly #secrets = new Map<string, Promise<Secret | undefined>>();

  constructor(
    private readonly env: NodeJS.ProcessEnv,
    private readonly terminal: Terminal | undefined,
  ) {
    this.keychain = new Keychain(env);
  }

  allow(origins: readonly CredentialOrigin[]): void {
    this.#origins.push(...origins);
  }

  /** A secret that a script spells out beside its server. It is used if the user has set none. */
  offer({ name, origin }: CredentialOrigin, secret: Secret): void {
    getOrCreate(this.#offered, `${name} ${origin}`, () => secret);
  }

  login(name: string | undefined, origin: string): Login {
    const isAllowed = this.#origins.some((it) => it.name === name && it.origin === origin);
    const find = async (): Promise<Secret | undefined> =>
      (name && isAllowed ? await this.#stored(name) : undefined) ??
      this.#offered.get(`${name} ${origin}`) ??
      (await secretFromNetrc(origin, this.env)) ??
      (name
        ? await this.terminal?.lend((ask) => askForSecret(ask, `"${name}" on ${origin}`))
        : undefined);
    return {
      name,
      advice: adviceFor(name, origin, isAllowed),
      secret: () => getOrCreate(this.#secrets, `${name} ${origin}`, find),
    };
  }

  #stored(name: string): Promise<Secret | undefined> {
    return getOrCreate(this.#secrets, name, async () => {
      return secretFromEnvironment(name, this.env) ?? this.keychain.read(name);
    });
  }
}

function adviceFor(name: string | undefined, origin: string, isAllowed: boolean): string {
  if (name === undefined) return "give the repository `credentials: NAME`, and run `ws login NAME`";
  if (isAllowed)
    return `run \`ws login ${/\s/.test(name) ? `"${name}"` : name}\`, or ${variablesAdvice(name)}`;
  return `only a fetched manifest asks for "${name}" on ${origin}, so it is not sent; to allow that, add to your ws.yaml: credentialOrigins: { ${name}: ${origin} }`;
}
