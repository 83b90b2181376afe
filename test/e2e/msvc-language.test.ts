// Microsoft's compiler reports headers in the user's language, and Ninja knows only English.
// The stand-in for cl speaks as that does: German, unless VSLANG asks for English.
import fs from "node:fs/promises";
import { expect } from "vitest";
import { test } from "../support/native-fixtures.ts";
import { writeFiles } from "../support/native-project.ts";

const CL = `#!/bin/sh
[ $# = 0 ] && echo "Microsoft (R) C/C++ Compiler Version 19.40 for x64" >&2 && exit
if [ "$VSLANG" = 1033 ]; then echo "Note: including file: $PWD/value.h"
else echo "Hinweis: Einlesen der Datei: $PWD/value.h"; fi
for each; do case "$each" in [-/]Fo*) cp value.h "\${each#?Fo}";; esac; done
`;
const LIB = `#!/bin/sh
for each; do case "$each" in [-/]out:* | [-/]OUT:*) : > "\${each#*:}";; esac; done
`;

test("headers are tracked when MSVC speaks another language", async ({ workspace, sandbox }) => {
  const bin = await sandbox.folder("msvc");
  await fs.writeFile(bin.path("cl"), CL, { mode: 0o755 });
  await fs.writeFile(bin.path("lib"), LIB, { mode: 0o755 });
  Object.assign(workspace.env, { VSLANG: "1031", PATH: `${bin.dir}:${process.env.PATH}` });
  const native = {
    platforms: { win: { os: "windows", arch: "x64", toolchain: "cl" } },
    toolchains: { cl: { kind: "msvc", path: bin.path("cl") } },
    libraries: { value: { linkage: "static", sources: "value.c" } },
  };
  await workspace.declare([], {}, { native });
  await writeFiles(workspace, { "value.c": "#include HEADER", "value.h": "one" });
  const build = async () => {
    await workspace.ok("build", "--platform", "win");
    const objects = (await workspace.tree("build")).filter((it) => it.endsWith(".obj"));
    return workspace.read(`build/${objects[0]}`);
  };
  expect(await build()).toBe("one\n");

  await writeFiles(workspace, { "value.h": "two" });
  const later = new Date(Date.now() + 5000);
  await fs.utimes(workspace.path("value.h"), later, later);

  expect(await build()).toBe("two\n");
});
