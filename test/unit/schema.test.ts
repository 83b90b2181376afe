import { readFileSync } from "node:fs";
import { toJsonSchema } from "@valibot/to-json-schema";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { manifestSchema } from "../../src/manifest/schema/manifest.ts";

const generated = toJsonSchema(manifestSchema, {
  typeMode: "input",
  overrideSchema: ({ jsonSchema }) => {
    // ws reads every scalar as text, but an editor's YAML parser does not. And a key may be empty.
    if (jsonSchema.type === "string" && !jsonSchema.enum) {
      return { ...jsonSchema, type: ["string", "number", "boolean"] };
    }
    const empty = jsonSchema.type === "object" || jsonSchema.type === "array";
    return empty ? { ...jsonSchema, type: [jsonSchema.type, "null"] } : undefined;
  },
});

/** The schema with every reference replaced by what it stands for. */
function inline(node, root = node) {
  if (Array.isArray(node)) return node.map((item) => inline(item, root));
  if (typeof node !== "object" || node === null) return node;
  const { $ref, $defs, definitions, propertyNames, ...rest } = node;
  const own = Object.entries(rest).map(([key, value]) => [key, inline(value, root)]);
  const [, section, name] = $ref?.split("/") ?? [];
  return { ...($ref && inline(root[section][name], root)), ...Object.fromEntries(own) };
}

/** Applies `change` to each schema directly in `node`, with a name for it. */
function mapChildren(node, name, change) {
  const { properties, items, anyOf, additionalProperties: values } = node;
  const entries = Object.entries(properties ?? {}).map(([key, it]) => [key, change(it, key)]);
  return {
    ...node,
    ...(properties && { properties: Object.fromEntries(entries) }),
    ...(items && { items: change(items, `${name}Item`) }),
    ...(anyOf && { anyOf: anyOf.map((it) => change(it, `${name}Item`)) }),
    ...(values && { additionalProperties: change(values, `${name}Value`) }),
  };
}

/**
 * Defines once what occurs several times. A definition is named after the first key that has it,
 * since the generator's own numbers would change with every edit.
 */
function withSharedDefinitions(whole) {
  const uses = new Map();
  const count = ({ description, ...shape }) => {
    const key = JSON.stringify(shape);
    uses.set(key, (uses.get(key) ?? 0) + 1);
    if (uses.get(key) === 1) mapChildren(shape, "", count);
  };
  count(whole);
  const text = { type: ["string", "number", "boolean"] };
  const texts = { anyOf: [text, { type: ["array", "null"], items: text }] };
  const flag = { anyOf: [{ type: "boolean" }, text] };
  const common = Object.entries({ text, texts, flag });
  const names = new Map(common.map(([name, shape]) => [JSON.stringify(shape), name]));
  const definitions = {};
  const share = ({ description, ...shape }, wanted) => {
    const key = JSON.stringify(shape);
    if (uses.get(key) === 1 || key.length < 30) {
      return { description, ...mapChildren(shape, wanted, share) };
    }
    const taken = [...names.values()];
    let name = names.get(key) ?? wanted;
    for (let number = 2; !names.has(key) && taken.includes(name); number++) name = wanted + number;
    names.set(key, name);
    definitions[name] ??= mapChildren(shape, name, share);
    return { description, $ref: `#/definitions/${name}` };
  };
  return { ...mapChildren(whole, "", share), definitions };
}

/** Indented JSON, in which a reference or a list of words takes one line. */
function format(schema) {
  const innermost = /\[[^[\]{}]*\n *\]|\{\n( *"description": .*\n)? *"\$ref": .*\n *\}/g;
  return `${JSON.stringify(schema, undefined, 2).replace(innermost, (it) => it.replace(/\n */g, " "))}\n`;
}

const whole = { title: "ws.yaml", ...inline(generated) };
const published = format(withSharedDefinitions(whole));
const schema = JSON.parse(published);
const accepts = new Ajv({ allowUnionTypes: true }).compile(schema);

test("the published schema is the generated one (`npm run schema` renews it)", async () => {
  await expect(published).toMatchFileSnapshot("../../docs/ws.schema.json");
});

test("sharing definitions makes the schema much shorter, and changes nothing else", () => {
  expect(inline(schema)).toEqual(whole);
  expect(published.length).toBeLessThan(JSON.stringify(whole, undefined, 2).length / 5);
});

test.for(["templates/init/basic/ws.yaml", "fixtures/demo/viewer/ws.yaml"])("accepts %s", (file) => {
  accepts(parse(readFileSync(file, "utf8")));
  expect(accepts.errors).toBeNull();
});

test.for([
  "packedDependencys: {}",
  "packedDependencies: { dep/a: { configuration: a } }",
  "repositories: [{ ivy: repo, checksums: never }]",
  "configurationSets: { main: { type: [DLL] } }",
])("refuses %s", (yaml) => {
  expect(accepts(parse(yaml))).toBe(false);
});
