import type { Login, Secret } from "../model/secret.ts";
import { WsError } from "../platform/error.ts";

function variablePrefix(name: string): string {
  return `WS_CREDENTIALS_${name.toUpperCase().replace(/[^A-Z0-9]/g, "_")}`;
}

function secretFromEnvironment(name: string, env: NodeJS.ProcessEnv): Secret | undefined {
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

export function environmentLogin(name: string, env: NodeJS.ProcessEnv): Login {
  const prefix = variablePrefix(name);
  return {
    name,
    advice: `to log in, set ${prefix}_USERNAME and ${prefix}_PASSWORD, or ${prefix}_TOKEN`,
    secret: async () => secretFromEnvironment(name, env),
  };
}
