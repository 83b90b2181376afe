import { describe, expect, test } from "vitest";
import { BUILT_IN_TYPES, configurationsOf, mapToSet } from "../../src/model/configuration-set.ts";

const set = (type, prefix?) => ({ type: BUILT_IN_TYPES.get(type), prefix });
const arrows = (from, to, exported = false) =>
  mapToSet(from, to, exported).map((mapping) => `${mapping.from}->${mapping.to}`);
const names = (of) => configurationsOf(of).map(({ name }) => name);

const VARIANTS = {
  "": ["x64_Release", "x64_Debug", "Win32_Release", "Win32_Debug"],
  _64: ["x64_Release", "x64_Debug"],
  _RELEASE: ["x64_Release", "Win32_Release"],
  _64_RELEASE: ["x64_Release"],
};
const NATIVE = ["LIB", "DLL", "EXE"].flatMap((kind) =>
  Object.entries(VARIANTS).map(([suffix, variants]) => ({ kind, type: kind + suffix, variants })),
);

test("there are 13 types", () => {
  expect([...BUILT_IN_TYPES.keys()]).toEqual([...NATIVE.map(({ type }) => type), "WEB_LIB"]);
});

test.for(NATIVE)("the configurations of $type", ({ type, variants }) => {
  const stage = (name) => variants.map((variant) => `${name}_${variant}`);
  const all = configurationsOf(set(type));
  expect(names(set(type))).toEqual([
    ...["build", "import_common"],
    ...["import", "runtime", "debugging"].flatMap(stage),
  ]);
  expect(all.filter((it) => !it.visible).map((it) => it.name)).toEqual(["build"]);
  expect(all.flatMap((it) => it.extendsFrom.map((parent) => `${it.name}<${parent}`))).toEqual(
    stage("import").map((name) => `${name}<import_common`),
  );
});

test("WEB_LIB has no platform, and a common configuration in each stage", () => {
  const shown = configurationsOf(set("WEB_LIB")).map((it) =>
    [it.name, ...it.extendsFrom].join("<"),
  );
  expect(shown).toEqual([
    "build",
    ...["import", "runtime", "debugging"].flatMap((stage) => [
      `${stage}_common`,
      `${stage}_Release<${stage}_common`,
      `${stage}_Debug<${stage}_common`,
    ]),
  ]);
});

test("a prefix goes before every name but build", () => {
  expect(configurationsOf(set("EXE_64_RELEASE", "test"))).toMatchObject([
    { name: "build" },
    { name: "test_import_common" },
    { name: "test_import_x64_Release", extendsFrom: ["test_import_common"] },
    { name: "test_runtime_x64_Release" },
    { name: "test_debugging_x64_Release" },
  ]);
});

// Where the imports of the target come from: [without export, with export].
const IMPORTS = {
  "LIB LIB": ["same", "same"],
  "LIB DLL": ["build", "same"],
  "LIB EXE": ["none", "none"],
  "DLL LIB": ["build", "same"],
  "DLL DLL": ["build", "same"],
  "DLL EXE": ["none", "none"],
  "EXE LIB": ["build"],
  "EXE DLL": ["build"],
  "EXE EXE": ["none"],
};

describe.for(NATIVE)("from $type", (from) => {
  test("to every native type, the variants that both have are mapped", () => {
    for (const to of NATIVE) {
      const shared = to.variants.filter((variant) => from.variants.includes(variant));
      const alike = (stage) => shared.map((it) => `${stage}_${it}->${stage}_${it}`);
      const imports = {
        same: alike("import"),
        build: shared.map((it) => `build->import_${it}`),
        none: [],
      };
      for (const [exported, rule] of IMPORTS[`${from.kind} ${to.kind}`].entries()) {
        expect(arrows(set(from.type), set(to.type), exported === 1), `to ${to.type}`).toEqual([
          ...imports[rule],
          ...alike("runtime"),
          ...alike("debugging"),
        ]);
      }
    }
  });
});

test.for([
  {
    rule: "prefixes on both sides",
    got: arrows(set("DLL_64_RELEASE", "test"), set("LIB_64", "extra")),
    want: [
      "build->extra_import_x64_Release",
      "test_runtime_x64_Release->extra_runtime_x64_Release",
      "test_debugging_x64_Release->extra_debugging_x64_Release",
    ],
  },
  {
    rule: "from one configuration",
    got: arrows("tools", set("DLL_64_RELEASE")),
    want: [
      "build->import_x64_Release",
      "tools->runtime_x64_Release",
      "tools->debugging_x64_Release",
    ],
  },
  {
    rule: "from one configuration, exported",
    got: arrows("c", set("LIB_64_RELEASE"), true),
    want: ["c->import_x64_Release", "c->runtime_x64_Release", "c->debugging_x64_Release"],
  },
  {
    rule: "from one configuration to an EXE",
    got: arrows("c", set("EXE_64_RELEASE"), true),
    want: ["c->runtime_x64_Release", "c->debugging_x64_Release"],
  },
  {
    rule: "to WEB_LIB, whose variants suit any platform",
    got: arrows(set("EXE_64_RELEASE"), set("WEB_LIB")),
    want: [
      "build->import_Release",
      "runtime_x64_Release->runtime_Release",
      "debugging_x64_Release->debugging_Release",
    ],
  },
  {
    rule: "WEB_LIB maps like DLL",
    got: arrows(set("WEB_LIB"), set("WEB_LIB")).slice(0, 3),
    want: ["build->import_Release", "build->import_Debug", "runtime_Release->runtime_Release"],
  },
  {
    rule: "WEB_LIB exports like DLL",
    got: arrows(set("WEB_LIB"), set("WEB_LIB"), true).slice(0, 2),
    want: ["import_Release->import_Release", "import_Debug->import_Debug"],
  },
])("$rule", ({ got, want }) => {
  expect(got).toEqual(want);
});
