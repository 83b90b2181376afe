/** Where properties come from, and which of them a project that is not the root may see. */
import { LOOKS_SECRET } from "../model/secret.ts";
import { type Position, WsError } from "../platform/error.ts";
import type { Inputs } from "../platform/fs/inputs.ts";
import type { Definition, Properties, PropertyScope } from "./properties.ts";
import { fieldsOf, type Tree } from "./tree.ts";

export const IDENTITY: readonly string[] = ["group", "name", "version"];

export type Layer = ReadonlyMap<string, Definition>;

/** A file's `properties`, and above them its identity. */
export function layerOf(tree: Tree): Layer {
  const top = fieldsOf(tree);
  const identity = [...top].filter(([key]) => IDENTITY.includes(key));
  const fields = [...fieldsOf(top.get("properties")?.value), ...identity];
  return new Map(fields.flatMap(([key, { value }]) => ("text" in value ? [[key, value]] : [])));
}

export function literalLayer(values: Readonly<Record<string, string>>): Layer {
  return new Map(Object.entries(values).map(([name, text]) => [name, { text }]));
}

/** What another project may see of a layer of the root's. */
export function inheritableProperties(layer: Layer): Layer {
  return new Map([...layer].filter(([key]) => !IDENTITY.includes(key) && !LOOKS_SECRET.test(key)));
}

/** Properties are filled in where they are used, so that an unused one can never be wrong. */
export function withoutDefinitions(tree: Tree): Tree {
  if (tree.kind !== "block") return tree;
  const isSettled = (key: string, value: Tree): boolean =>
    key === "properties"
      ? value.kind === "block" && [...value.fields.values()].every((it) => "text" in it.value)
      : value.kind === "text" && IDENTITY.includes(key);
  const fields = [...tree.fields].filter(([key, { value }]) => !isSettled(key, value));
  return { ...tree, fields: new Map(fields) };
}

export function variableReader(inputs: Inputs, forbidden: RegExp): PropertyScope["variable"] {
  return (name: string, position: Position) => {
    if (!forbidden.test(name)) return inputs.variable(name);
    throw new WsError("manifest.property", `this manifest cannot read the secret in ${name}`, {
      position,
      hint: "name a credential instead: `credentials: NAME`",
    });
  };
}

export function valuesOf(names: Iterable<string>, properties: Properties): Map<string, string> {
  const values = new Map<string, string>();
  for (const name of names) {
    try {
      values.set(name, properties.get(name) ?? "");
    } catch {
      // It is an error only where it is used.
    }
  }
  return values;
}
