/** Reads the files that describe a project, and lays them over each other. */
import { basename, join } from "node:path";
import { isPlainName } from "../model/coordinate.ts";
import { type Project, UNSPECIFIED } from "../model/project.ts";
import { type Position, WsError } from "../platform/error.ts";
import type { Emit } from "../platform/events.ts";
import type { Inputs } from "../platform/inputs.ts";
import { decodeText } from "../platform/text.ts";
import { Checked } from "./checked.ts";
import { MANIFEST, USER_CONFIG, USER_MANIFEST } from "./file-names.ts";
import { type Inherited, readProject, readUserDefaults } from "./project.ts";
import { type Definition, Properties } from "./properties.ts";
import { readYaml } from "./read-yaml.ts";
import { manifestSchema, userConfigSchema } from "./schema/manifest.ts";
import { fieldsOf, mergeTrees, type Tree } from "./tree.ts";

const IDENTITY = ["group", "name", "version"] as const;

export interface LoadContext {
  readonly home: string;
  /** From the command line. */
  readonly properties: Readonly<Record<string, string>>;
  readonly inputs: Inputs;
  readonly emit: Emit;
}

type Layer = ReadonlyMap<string, Definition>;

/** An absent file reads as an empty one. */
async function readTree(file: string, { inputs, emit }: LoadContext): Promise<Tree> {
  const bytes = inputs.file(file);
  return readYaml(bytes ? await decodeText(bytes, file, emit) : "", file);
}

/** A file's `properties`, and above them its identity. */
function layersOf(tree: Tree): Layer[] {
  const top = fieldsOf(tree);
  const identity = [...top].filter(([key]) => IDENTITY.some((name) => name === key));
  return [identity, [...fieldsOf(top.get("properties")?.value)]].map(
    (fields) =>
      new Map(
        fields.flatMap(([key, { value }]) =>
          value.kind === "text" ? [[key, value] as const] : [],
        ),
      ),
  );
}

function literalLayer(values: Readonly<Record<string, string>>): Layer {
  return new Map(Object.entries(values).map(([name, text]) => [name, { text }]));
}

/** Properties are filled in where they are used, so that an unused one can never be wrong. */
function withoutDefinitions(tree: Tree): Tree {
  if (tree.kind !== "block") return tree;
  const isSettled = (key: string, value: Tree): boolean =>
    key === "properties"
      ? value.kind === "block" && [...value.fields.values()].every((it) => "text" in it.value)
      : value.kind === "text" && IDENTITY.some((name) => name === key);
  const fields = [...tree.fields].filter(([key, { value }]) => !isSettled(key, value));
  return { ...tree, fields: new Map(fields) };
}

function readVariable(inputs: Inputs, name: string, position: Position): string | undefined {
  if (!/^WS_CREDENTIALS_/i.test(name)) return inputs.variable(name);
  throw new WsError("manifest.property", `a manifest cannot read the secret in ${name}`, {
    position,
    hint: "name the credential instead: `credentials: NAME`",
  });
}

export async function loadProject(dir: string, context: LoadContext): Promise<Project> {
  const config = await readTree(join(context.home, USER_CONFIG), context);
  const shared = await readTree(join(dir, MANIFEST), context);
  const personal = await readTree(join(dir, USER_MANIFEST), context);
  const properties = new Properties({
    layers: [
      literalLayer(context.properties),
      ...[personal, config, shared].flatMap(layersOf),
      literalLayer({ name: basename(dir) }),
    ],
    variable: (name, position) => readVariable(context.inputs, name, position),
  });
  const fill = (tree: Tree): Tree => properties.fill(withoutDefinitions(tree));
  const defaults: Inherited = readUserDefaults(new Checked(userConfigSchema, fill(config)));
  const merged = mergeTrees(shared, personal);
  const source = new Checked(manifestSchema, fill(merged));
  const [group = "", name = "", version = UNSPECIFIED] = IDENTITY.map((key) => {
    const value = properties.get(key) || undefined;
    if (value === undefined || isPlainName(value) || value === basename(dir)) return value;
    const position = fieldsOf(merged).get(key)?.value.position ?? merged.position;
    return source.complain(position, `"${value}" cannot be a ${key}`, "use no slashes or colons");
  });
  return readProject(source, dir, { group, name, version }, defaults);
}
