/** What proves who the user is. It goes into a request and nowhere else. */
export type Secret =
  | { readonly username: string; readonly password: string; readonly token?: undefined }
  | { readonly token: string; readonly username?: string };

/** For source dependencies that name no other. */
export const DEFAULT_CREDENTIAL = "Domain Credentials";

/** A credential as one server may have it. */
export interface Login {
  /** Undefined where the manifest names none, so that only .netrc can give one. */
  readonly name: string | undefined;
  /** How the user can supply or correct it. */
  readonly advice: string;
  secret(): Promise<Secret | undefined>;
}

/** The permission to send a credential to a server. */
export interface CredentialOrigin {
  readonly name: string;
  readonly origin: string;
}

/** A fetched manifest is not shown a value of such a name, which it could put into a URL. */
export const LOOKS_SECRET = /token|passw|secret|credential|auth(?!or)|key(_|$)|_pat$|proxy/i;
