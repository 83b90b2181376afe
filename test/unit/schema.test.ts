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

/** Replaces the generator's numbered references, which would change with every edit. */
function inline(node) {
  if (Array.isArray(node)) return node.map(inline);
  if (typeof node !== "object" || node === null) return node;
  const { $ref, $defs, propertyNames, ...rest } = node;
  const own = Object.entries(rest).map(([key, value]) => [key, inline(value)]);
  return {
    ...($ref && inline(generated.$defs[$ref.split("/").pop()])),
    ...Object.fromEntries(own),
  };
}

const schema = { title: "ws.yaml", ...inline(generated) };
const accepts = new Ajv({ allowUnionTypes: true }).compile(schema);

test("the published schema is the generated one (`npm run schema` renews it)", async () => {
  await expect(`${JSON.stringify(schema, undefined, 2)}\n`).toMatchFileSnapshot(
    "../../docs/ws.schema.json",
  );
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
