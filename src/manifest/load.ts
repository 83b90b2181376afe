/** Reads the files that describe a project, and lays them over each other. */

import { basename, join } from "node:path";
import { isPlainName } from "../model/coordinate.ts";
import { type Project, UNSPECIFIED } from "../model/project.ts";
import { LOOKS_SECRET } from "../model/secret.ts";
import { WsError } from "../platform/error.ts";
import type { Emit } from "../platform/events.ts";
import type { Inputs } from "../platform/inputs.ts";
import { isWithin, realPath } from "../platform/paths.ts";
import { decodeText } from "../platform/text.ts";
import { Checked, pathFrom } from "./checked.ts";
import { MANIFEST, USER_CONFIG, USER_MANIFEST } from "./file-names.ts";
import { manifestIn } from "./find-manifest.ts";
import { type Inherited, readProject, readUserDefaults } from "./project.ts";
import { Properties, type Scope } from "./properties.ts";
import {
  IDENTITY,
  layerOf,
  lent,
  literalLayer,
  valuesOf,
  variableReader,
  withoutDefinitions,
} from "./property-layers.ts";
import { readYaml } from "./read-yaml.ts";
import { manifestSchema, userConfigSchema } from "./schema/manifest.ts";
import type { Script, ScriptRequest } from "./script.ts";
import { fieldsOf, mergeTrees, type Tree, toPlain } from "./tree.ts";

export interface LoadContext {
  readonly home: string;
  /** From the command line. */
  readonly properties: Readonly<Record<string, string>>;
  readonly inputs: Inputs;
  readonly emit: Emit;
  readScript(
    file: string,
    rootDir: string | undefined,
    spelling?: ScriptRequest["spelling"],
  ): Promise<Script>;
}

export interface Manifests {
  readonly root: Project;
  /** Loads a project that the root brought in. Undefined if the folder has no manifest. */
  member(dir: string): Promise<Project | undefined>;
}

/** An absent file reads as an empty one. */
async function readTree(file: string, { inputs, emit }: LoadContext): Promise<Tree> {
  const bytes = inputs.file(file);
  return readYaml(bytes ? await decodeText(bytes, file, emit) : "", file);
}

/** The version in `nextVersionNumberAutoIncrementFile`, unless -Pversion gives one. */
async function readVersionFile(
  dir: string,
  tree: Tree,
  scope: Scope,
  context: LoadContext,
): Promise<[file: string, version: string] | undefined> {
  const publishing = fieldsOf(fieldsOf(tree).get("publishPackages")?.value);
  const written = publishing.get("nextVersionNumberAutoIncrementFile")?.value;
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
  scope: Scope,
  inherited: Inherited,
  context: LoadContext,
): Promise<Project> {
  const [versionFile, next] = (await readVersionFile(dir, tree, scope, context)) ?? [];
  const layers = next ? [literalLayer({ version: next }), ...scope.layers] : scope.layers;
  const properties = new Properties({ ...scope, layers });
  const source = new Checked(manifestSchema, properties.fill(withoutDefinitions(tree)));
  const [group = "", name = "", version = UNSPECIFIED] = IDENTITY.map((key) => {
    const value = properties.get(key) || undefined;
    if (value === undefined || isPlainName(value) || value === basename(dir)) return value;
    const position = fieldsOf(tree).get(key)?.value.position ?? tree.position;
    return source.complain(position, `"${value}" cannot be a ${key}`, "use no slashes or colons");
  });
  const shareable = new Properties({
    layers,
    variable: variableReader(context.inputs, LOOKS_SECRET),
  });
  const values = valuesOf(lent(layerOf(tree)).keys(), shareable);
  return readProject(
    source,
    {
      dir,
      manifest: tree.position.file,
      id: { group, name, version },
      properties: values,
      versionFile,
    },
    inherited,
  );
}

export async function loadManifests(rootDir: string, context: LoadContext): Promise<Manifests> {
  const { inputs } = context;
  const filesOf = async (dir: string, file: string): Promise<[shared: Tree, personal: Tree]> => [
    file.endsWith(".gradle")
      ? (await context.readScript(file, dir === rootDir ? undefined : rootDir)).tree
      : await readTree(file, context),
    await readTree(join(dir, USER_MANIFEST), context),
  ];
  const config = await readTree(join(context.home, USER_CONFIG), context);
  const [shared, personal] = await filesOf(
    rootDir,
    manifestIn(rootDir, inputs) ?? join(rootDir, MANIFEST),
  );
  const users = [literalLayer(context.properties), layerOf(personal), layerOf(config)];
  const rootScope = {
    layers: [...users, layerOf(shared), literalLayer({ name: basename(rootDir) })],
    variable: variableReader(inputs, /^WS_CREDENTIALS_/i),
  };
  const filled = new Properties(rootScope).fill(withoutDefinitions(config));
  const defaults = readUserDefaults(new Checked(userConfigSchema, filled));
  const root = await projectFrom(
    rootDir,
    mergeTrees(shared, personal),
    rootScope,
    defaults,
    context,
  );

  const member = async (dir: string): Promise<Project | undefined> => {
    const file = manifestIn(dir, inputs);
    if (!file) return undefined;
    const [own, ownPersonal] = await filesOf(dir, file);
    const [flags = new Map(), ...files] = users.map(lent);
    const fallback = literalLayer({ ...root.id, name: basename(dir) });
    const layers = [
      flags,
      layerOf(ownPersonal),
      ...files,
      layerOf(own),
      lent(layerOf(shared)),
      fallback,
    ];
    const scope = { layers, variable: variableReader(inputs, LOOKS_SECRET) };
    return projectFrom(dir, mergeTrees(own, ownPersonal), scope, root, context);
  };
  return { root, member };
}
