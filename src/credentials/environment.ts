import type { Secret } from "../model/secret.ts";
import { WsError } from "../platform/error.ts";

function variablePrefix(name: string): string {
  return `WS_CREDENTIALS_${name.toUpperCase().replace(/[^A-Z0-9]/g, "_")}`;
}

export function secretFromEnvironment(name: string, env: NodeJS.ProcessEnv): Secret | undefined {
  const prefix = variablePrefix(name);
  const username = env[`${prefix}_USERNAME`] || undefined;
  const password = env[`${prefix}_PASSWORD`];
  const token = env[`${prefix}_TOKEN`]?.trim();
  if (username && password) return { username, password };
  if (token) return { token, username };
  if (!username && !password) return undefined;
  const missing = `${prefix}_${username ? "PASSWORD" : "USERNAME"}`;
  throw new WsError("credentials.incomplete", `the credential "${name}" is only half set`, {
    hint: `set ${missing} too`,
  });
}

export function variablesAdvice(name: string): string {
  const prefix = variablePrefix(name);
  return `set ${prefix}_USERNAME and ${prefix}_PASSWORD, or ${prefix}_TOKEN`;
}
