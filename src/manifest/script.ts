/** What the manifest loader needs of the second front end, the one for Holy Gradle's scripts. */
import type { UnsupportedCode } from "../model/project.ts";
import type { CredentialOrigin, Secret } from "../model/secret.ts";
import type { WsError } from "../platform/error.ts";
import type { Emit } from "../platform/events.ts";
import type { Inputs } from "../platform/fs/inputs.ts";
import type { Tree } from "./tree.ts";

export interface SourceControl {
  readonly protocol: string;
  readonly url: string | undefined;
  readonly revision: string | undefined;
  readonly hasLocalChanges: boolean;
}

export interface ScriptRequest {
  /** The root's script or, where the root has a ws.yaml, that of one fetched project. */
  readonly file: string;
  readonly rootDir: string;
  /** The source dependencies that have a manifest. Each is a subproject of the root's script. */
  readonly checkouts: readonly string[];
  readonly properties: Readonly<Record<string, string>>;
  readonly inputs: Inputs;
  readonly emit: Emit;
  sourceControl(dir: string): Promise<SourceControl | undefined>;
}

/** Scripts can configure each other, so those of a workspace are evaluated together. */
export interface ScriptBuild {
  /** By the project's folder. */
  readonly scripts: ReadonlyMap<string, Script>;
  /** Of all its projects, also those with a ws.yaml. */
  readonly folders: ReadonlySet<string>;
  /** The folders that only settings-subprojects.txt names. */
  readonly listed: readonly string[];
  /** These are no errors while a source dependency is still to be fetched. */
  readonly missingProjects: readonly WsError[];
}

export interface Script {
  readonly tree: Tree;
  /** The same with `${name}` and `${env.NAME}` kept, for the ws.yaml that `migrate` writes. */
  readonly referring: Tree;
  /** What Gradle gives a subproject that states none, where a ws.yaml would take the root's. */
  readonly defaults: { readonly group?: string; readonly version?: string };
  readonly unsupported: readonly UnsupportedCode[];
  /** Secrets that the script spells out. */
  readonly logins: readonly (CredentialOrigin & { readonly secret: Secret })[];
  readonly skipped: readonly string[];
  /** The properties that it refers to, each with any value from its own gradle.properties. */
  readonly properties: ReadonlyMap<string, string | undefined>;
  /** The values that those properties had. */
  readonly values: Readonly<Record<string, string>>;
  /** Variables and properties that it read, but that the tree does not refer to. */
  readonly fixed: readonly string[];
}
