/** What the manifest loader needs of the second front end, the one for Holy Gradle's scripts. */
import type { Secret, Tie } from "../model/secret.ts";
import type { Emit } from "../platform/events.ts";
import type { Inputs } from "../platform/inputs.ts";
import type { Tree } from "./tree.ts";

export interface SourceControl {
  readonly protocol: string;
  readonly url: string | undefined;
  readonly revision: string | undefined;
  readonly hasLocalChanges: boolean;
}

export interface ScriptRequest {
  readonly file: string;
  /** Undefined for the root's own script. Any other is not trusted. */
  readonly rootDir: string | undefined;
  /** `references` keeps `${name}` and `${env.NAME}`, and leaves out what is the user's own. */
  readonly spelling: "values" | "references";
  readonly properties: Readonly<Record<string, string>>;
  readonly inputs: Inputs;
  readonly emit: Emit;
  sourceControl(dir: string): Promise<SourceControl | undefined>;
}

export interface Script {
  readonly tree: Tree;
  /** Secrets that the script spells out. */
  readonly logins: readonly (Tie & { readonly secret: Secret })[];
  readonly skipped: readonly string[];
  /** The properties that it used, with their values if its own gradle.properties gives them. */
  readonly properties: ReadonlyMap<string, string | undefined>;
  /** The values that those properties had. */
  readonly values: Readonly<Record<string, string>>;
  /** Variables and properties that it read, but that the tree does not refer to. */
  readonly fixed: readonly string[];
}
