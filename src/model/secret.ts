/** What proves who the user is. It goes into a request and nowhere else. */
export type Secret =
  | { readonly username: string; readonly password: string; readonly token?: undefined }
  | { readonly token: string; readonly username?: string };

/** A named credential as one server may have it. */
export interface Login {
  readonly name: string;
  /** How the user can supply or correct it. */
  readonly advice: string;
  secret(): Promise<Secret | undefined>;
}
