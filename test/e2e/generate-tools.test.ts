import { expect } from "vitest";
import { stringify } from "yaml";
import { test } from "../support/fixtures.ts";
import {
  library,
  moduleManifest,
  printed,
  printing,
  publishModule,
  writeFiles,
} from "../support/native-project.ts";
import { buildTar } from "../support/tar-builder.ts";
import { buildZip } from "../support/zip-builder.ts";

/** A program that writes a header, in which the macro has the value of the expression. */
const maker = (macro: string, expression: string) => `
  #ifdef __aarch64__
  #define ON_TARGET 1000
  #else
  #define ON_TARGET 0
  #endif
  void *fopen(const char *, const char *);
  int fprintf(void *, const char *, ...), base(void), own(void);
  int main(int count, char **args) {
    return fprintf(fopen(args[1], "w"), "#define ${macro} %d\\n", ON_TARGET + ${expression}) < 0;
  }`;

const step = (program: string, header: string) => ({
  command: [program, `<Output>/${header}.h`],
  outputs: `${header}.h`,
});

const app = (...headers: string[]) =>
  printing(
    headers.map((it) => it.toUpperCase()),
    ...headers.map((it) => `#include "${it}.h"`),
  );

const tar = (files: Record<string, string>) =>
  buildTar(Object.entries(files).map(([name, content]) => ({ name: `it/${name}`, content })));

test("programs of every kind of project are the host's in a cross build", async ({
  workspace,
  tools,
}) => {
  tools.need("aarch64-g++");
  tools.need("qemu-aarch64");
  tools.need("make");
  const base = { libraries: { base: { sources: "base.c", linkage: "shared" } } };
  await workspace.write("base.tar", tar({ "base.c": "int base(void) { return 10; }" }));
  await workspace.write("third.tar", tar({ "gen.c": maker("THIRD", "base() + 1") }));
  await workspace.write(
    "table.tar",
    tar({
      "gen.c": maker("TABLE", "5"),
      "table.c": '#include "table.h"\nint table(void) { return TABLE; }',
    }),
  );
  const generate = [
    step("dep/third:gen", "third"),
    step("sub:gen", "sub"),
    step("made:gen", "made"),
    step("maker", "own"),
  ];
  const manifest = {
    subprojects: ["sub", "made"],
    thirdPartyDependencies: {
      "dep/base": { url: "base.tar", linkage: "shared", native: base },
      "dep/third": {
        url: "third.tar",
        uses: "dep/base",
        native: { executables: { gen: { sources: "gen.c" } } },
      },
      "dep/table": {
        url: "table.tar",
        native: {
          executables: { gen: { sources: "gen.c" } },
          libraries: { table: { sources: "table.c", generate: step("gen", "table") } },
        },
      },
    },
    native: {
      platforms: { arm64: { os: "linux", arch: "arm64" } },
      toolchains: { cross: { kind: "gcc", prefix: "aarch64-linux-gnu-" } },
      executables: {
        maker: { sources: "maker.c", implementation: "dep/base" },
        app: { sources: "app.c", generate, implementation: "dep/table" },
      },
    },
  };
  await writeFiles(workspace, {
    "ws.yaml": stringify(manifest),
    "maker.c": maker("OWN", "base() + 4"),
    "app.c": printing(
      ["THIRD", "SUB", "MADE", "OWN", "table()"],
      "int table(void);",
      ...["third", "sub", "made", "own"].map((it) => `#include "${it}.h"`),
    ),
    "sub/ws.yaml":
      "native: { libraries: { own: { sources: own.c } }, executables: { gen: { sources: gen.c, implementation: own } } }",
    "sub/own.c": "int own(void) { return 2; }",
    "sub/gen.c": maker("SUB", "own()"),
    "made/ws.yaml": "buildWith: { command: [make, P=<Install>] }",
    "made/Makefile": `all:
\tmkdir -p $(P)/bin $(P)/lib
\t$(CC) -shared -fPIC own.c -o $(P)/lib/libprivate.so
\t$(CC) gen.c -L$(P)/lib -lprivate -o $(P)/bin/gen`,
    "made/own.c": "int own(void) { return 3; }",
    "made/gen.c": maker("MADE", "own()"),
  });
  const cross = ["app", "--platform", "arm64", "--toolchain", "cross"];

  expect(await printed(workspace, ...cross)).toBe("11 2 3 14 5");
  const header = await tools.run("readelf", ["-h", workspace.path("build/arm64_Debug/bin/app")]);
  expect(header.stdout).toContain("AArch64");

  await writeFiles(workspace, {
    "sub/own.c": "int own(void) { return 20; }",
    "made/own.c": "int own(void) { return 30; }",
  });
  expect(await printed(workspace, ...cross)).toBe("11 20 30 14 5");
  expect(await printed(workspace, "app")).toBe("11 20 30 14 5");
});

test("a packed module's program is fetched, runs, and is not passed on", async ({
  workspace,
  repo,
}) => {
  const native = {
    libraries: { own: {} },
    executables: { gen: { sources: "gen.c", implementation: "own" } },
  };
  await publishModule(
    workspace,
    repo,
    "tool",
    { native },
    { ...library("own", "7"), "gen.c": maker("PACKED", "own()") },
  );
  const script = {
    name: "sdk/tools/idl",
    content: '#!/bin/sh\necho "#define SDK 8" > "$1"\n',
    mode: 0o100755,
  };
  await workspace.write("sdk.zip", buildZip([script]));
  const declare = (program: string) =>
    writeFiles(
      workspace,
      moduleManifest("user", repo, {
        packedDependencies: { "dep/tool": "org:tool:1.0" },
        thirdPartyDependencies: { "dep/sdk": { url: "sdk.zip", buildWith: "none" } },
        native: {
          executables: {
            app: {
              sources: "app.c",
              generate: [step(program, "packed"), step("dep/sdk:tools/idl", "sdk")],
            },
          },
        },
      }),
    );
  await writeFiles(workspace, { "app.c": app("packed", "sdk") });

  await declare("dep/tool:gen");
  expect(await printed(workspace)).toBe("7 8");
  await workspace.ok("generateIvyModuleDescriptor");
  const descriptor = (await workspace.tree()).find((it) => it.endsWith("ivy.xml")) ?? "";
  expect(await workspace.read(descriptor)).toMatch(/name="tool" rev="1.0" conf="build-&gt;\*"/);

  await declare("dep/tool:compiler");
  const missing = await workspace.run("build");
  expect(missing.stderr).toMatch(
    /tool has no program "compiler".*ws\.yaml:\d+.*its programs: gen\n/s,
  );
  await declare("dep/tol:gen");
  const unknown = await workspace.run("build");
  expect(unknown.stderr).toMatch(/no component or dependency "dep\/tol".*ws\.yaml:\d+.*dep\/tool/s);
});

test("a program that needs what it generates is a cycle", async ({ workspace }) => {
  await workspace.manifest(`
    native:
      libraries:
        own: { sources: own.c, generate: { command: gen, outputs: own.h } }
      executables:
        gen: { sources: own.c, implementation: own }`);
  await workspace.write("own.c", "int own;");

  expect((await workspace.run("build")).stderr).toMatch(/in a cycle: own > .*own/);
});
