/** Reads the files that describe a project, and lays them over each other. */

import { basename, join } from "node:path";
import { isPlainName } from "../model/coordinate.ts";
import { type Project, UNSPECIFIED } from "../model/project.ts";
import { LOOKS_SECRET } from "../model/secret.ts";
import { throwAll, WsError } from "../platform/error.ts";
import type { Emit } from "../platform/events.ts";
import type { Inputs } from "../platform/fs/inputs.ts";
import { isWithin, realPath } from "../platform/fs/paths.ts";
import { decodeText } from "../platform/text/encoding.ts";
import { MANIFEST, USER_CONFIG, USER_MANIFEST } from "./file-names.ts";
import { isScript, manifestIn } from "./find-manifest.ts";
import { warnOfMisnamed } from "./misnamed-files.ts";
import { pastedProblem, refusePastedText } from "./pasted-text.ts";
import { type ProjectDefaults, readProject, readUserDefaults } from "./project.ts";
import { Properties, type PropertyScope } from "./properties.ts";
import {
  IDENTITY,
  inheritableProperties,
  type Layer,
  layerOf,
  literalLayer,
  valuesOf,
  variableReader,
  withoutDefinitions,
} from "./property-layers.ts";
import { readYaml } from "./read-yaml.ts";
import type { Schema } from "./schema/building-blocks.ts";
import { manifestSchema, userConfigSchema } from "./schema/manifest.ts";
import type { Script, ScriptBuild } from "./script.ts";
import { SubprojectLists } from "./subproject-lists.ts";
import { fieldsOf, mergeTrees, type Tree, toPlain } from "./tree.ts";
import type { SubprojectList } from "./used-subprojects.ts";
import { pathFrom, ValidatedFile } from "./validated-file.ts";

export interface LoadContext {
  readonly home: string;
  /** From the command line. */
  readonly properties: Readonly<Record<string, string>>;
  readonly inputs: Inputs;
  readonly emit: Emit;
  /** The checkouts that are known to have a manifest, for a root with a script. */
  readonly checkouts: readonly string[];
  readScripts(file: string, checkouts: readonly string[]): Promise<ScriptBuild>;
}

export interface Manifests {
  readonly root: Project;
  /** Undefined if the root has a ws.yaml. */
  readonly build: ScriptBuild | undefined;
  /** The folders to load as subprojects. Each project that is loaded may add to them. */
  readonly subprojects: Iterable<string>;
  /** Checkouts with a manifest that `member` met and that the root's script has not seen. */
  readonly newCheckouts: ReadonlySet<string>;
  /** Loads a project that the root brought in. Undefined if the folder has no manifest. */
  member(dir: string): Promise<Project | undefined>;
  /** What a project's script amounts to, if it has one. */
  scriptOf(dir: string): Promise<Script | undefined>;
}

/** An absent file reads as an empty one. */
async function readTree(file: string, { inputs, emit }: LoadContext): Promise<Tree> {
  const bytes = inputs.file(file);
  return readYaml(bytes ? await decodeText(bytes, file, emit) : "", file);
}

function validated<Data>(
  schema: Schema<Data>,
  tree: Tree,
  properties: Properties,
): ValidatedFile<Data> {
  const filled = properties.fill(withoutDefinitions(tree));
  refusePastedText(filled);
  return new ValidatedFile(schema, filled);
}

function versionFileIn(tree: Tree): Tree | undefined {
  const publishing = fieldsOf(fieldsOf(tree).get("publishPackages")?.value);
  return publishing.get("nextVersionNumberAutoIncrementFile")?.value;
}

/** The version in `nextVersionNumberAutoIncrementFile`, unless -Pversion gives one. */
async function readVersionFile(
  dir: string,
  tree: Tree,
  scope: PropertyScope,
  context: LoadContext,
): Promise<[file: string, version: string] | undefined> {
  const written = versionFileIn(tree);
  if (written?.kind !== "text" || scope.layers[0]?.has("version")) return undefined;
  const { position } = written;
  const file = pathFrom(position, String(toPlain(new Properties(scope).fill(written))));
  const bytes = isWithin(realPath(dir), realPath(file)) ? context.inputs.file(file) : undefined;
  const version = bytes && (await decodeText(bytes, file, context.emit)).trim();
  if (version && /\d/.test(version)) return [file, version];
  throw new WsError("manifest.invalid", `${file} does not give a version`, {
    position,
    hint: "it must lie in the project and hold the next version, such as 1.0.0",
  });
}

async function projectFrom(
  dir: string,
  tree: Tree,
  scope: PropertyScope,
  inherited: ProjectDefaults,
  around: readonly SubprojectList[],
  context: LoadContext,
): Promise<Project> {
  const [versionFile, next] = (await readVersionFile(dir, tree, scope, context)) ?? [];
  const layers = next ? [literalLayer({ version: next }), ...scope.layers] : scope.layers;
  const properties = new Properties({ ...scope, layers });
  const definitions = fieldsOf(tree).get("properties")?.value;
  if (definitions) refusePastedText(definitions, "properties");
  const source = validated(manifestSchema, tree, properties);
  const [group = "", name = "", version = UNSPECIFIED] = IDENTITY.map((key) => {
    const value = properties.get(key) || undefined;
    if (value === undefined || value === basename(dir)) return value;
    const position = fieldsOf(tree).get(key)?.value.position ?? tree.position;
    const pasted = pastedProblem(value, "coordinate", position);
    if (pasted) return source.addProblem(pasted.position, pasted.message, pasted.hint);
    if (isPlainName(value)) return value;
    return source.addProblem(position, `"${value}" cannot be a ${key}`, "use no slashes or colons");
  });
  const variable = variableReader(context.inputs, LOOKS_SECRET);
  const shareable = new Properties({ layers, variable });
  const values = valuesOf(inheritableProperties(layerOf(tree)).keys(), shareable);
  const manifest = tree.position.file;
  const identity = { dir, manifest, id: { group, name, version }, properties: values, versionFile };
  return readProject(source, identity, inherited, around);
}

/** As in Gradle, -Pversion only gives a script its first version, which it may then change. */
function flagsFor(script: Script | undefined, { properties }: LoadContext): Layer {
  const flags = literalLayer(properties);
  if (!script || versionFileIn(script.tree)) return flags;
  return new Map([...flags].filter(([key]) => !IDENTITY.includes(key)));
}

export async function loadManifests(rootDir: string, context: LoadContext): Promise<Manifests> {
  const { inputs } = context;
  // What `~` stands for.
  inputs.variable(process.platform === "win32" ? "USERPROFILE" : "HOME");
  warnOfMisnamed(context.home, [USER_CONFIG], context);
  warnOfMisnamed(rootDir, [MANIFEST, USER_MANIFEST], context);
  const config = await readTree(join(context.home, USER_CONFIG), context);
  const rootFile = manifestIn(rootDir, inputs) ?? join(rootDir, MANIFEST);
  const build = isScript(rootFile)
    ? await context.readScripts(rootFile, context.checkouts)
    : undefined;
  const rootScript = build?.scripts.get(rootDir);
  const shared = rootScript?.tree ?? (await readTree(rootFile, context));
  const personal = await readTree(join(rootDir, USER_MANIFEST), context);
  const users = [flagsFor(rootScript, context), layerOf(personal), layerOf(config)];
  const rootScope = {
    layers: [...users, layerOf(shared), literalLayer({ name: basename(rootDir) })],
    variable: variableReader(inputs, /^WS_CREDENTIALS_/i),
  };
  const defaults = readUserDefaults(validated(userConfigSchema, config, new Properties(rootScope)));
  const rootTree = mergeTrees(shared, personal);
  const listed = { dir: rootDir, subprojects: build?.listed ?? [] };
  const stated = await projectFrom(rootDir, rootTree, rootScope, defaults, [listed], context);
  const root: Project = {
    ...stated,
    subprojects: [...stated.subprojects, ...listed.subprojects],
    unsupported: rootScript?.unsupported,
  };

  const scriptOf = async (dir: string): Promise<Script | undefined> => {
    if (build) return build.scripts.get(dir);
    const file = manifestIn(dir, inputs);
    if (!file || !isScript(file)) return undefined;
    const alone = await context.readScripts(file, []);
    throwAll(alone.missingProjects);
    return alone.scripts.get(dir);
  };
  const subprojects = new SubprojectLists(root);
  const newCheckouts = new Set<string>();
  const member = async (dir: string): Promise<Project | undefined> => {
    warnOfMisnamed(dir, [MANIFEST, USER_MANIFEST], context);
    if (build && !build.folders.has(dir)) {
      if (manifestIn(dir, inputs, "unless it is another tool's")) newCheckouts.add(dir);
      return undefined;
    }
    const script = await scriptOf(dir);
    const file = join(dir, MANIFEST);
    if (!script && !inputs.exists(file)) return undefined;
    const own = script?.tree ?? (await readTree(file, context));
    const ownPersonal = await readTree(join(dir, USER_MANIFEST), context);
    const [flags = new Map(), ...files] = users.map(inheritableProperties);
    const fallback = literalLayer({ ...root.id, ...script?.defaults, name: basename(dir) });
    const fromRoot = inheritableProperties(layerOf(shared));
    const layers = [flags, layerOf(ownPersonal), ...files, layerOf(own), fromRoot, fallback];
    const scope = { layers, variable: variableReader(inputs, LOOKS_SECRET) };
    const tree = mergeTrees(own, ownPersonal);
    const project = await projectFrom(dir, tree, scope, root, subprojects.around(dir), context);
    subprojects.add(project);
    return { ...project, unsupported: script?.unsupported };
  };
  return { root, build, subprojects, newCheckouts, member, scriptOf };
}
