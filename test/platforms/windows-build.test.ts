// A build on Windows, with the real Node and Ninja. Visual Studio is a stand-in that records its
// arguments, so this shows how it is found and called, and not that it accepts them.
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { library, printing, writeFiles } from "../support/native-project.ts";
import { test } from "./fixtures.ts";
import { onWindows } from "./wine.ts";

const STAND_IN = fileURLToPath(new URL("stand-in.c", import.meta.url));
// No `%name%`: unlike cmd, Wine expands that even where it is escaped.
const DEFINE = 'TEXT="a & b" <100%> ^c\\';

test("MSVC is found without a developer prompt, and gets its arguments intact", async ({
  sandbox,
  repo,
  workspace,
  tools,
  windows,
}) => {
  await tools.run("mingw", [STAND_IN, "-o", "stand-in.exe"]);
  const standIn = await sandbox.bytes("stand-in.exe");
  const studio = await sandbox.folder("Visual Studio (2022)");
  for (const name of ["cl", "link", "lib", "rc"]) await studio.write(`tools/${name}.exe`, standIn);
  await studio.write("installer/vswhere.exe", standIn);
  await studio.write(
    "VC/Auxiliary/Build/vcvarsall.bat",
    `@set "PATH=${onWindows(studio.path("tools"))};%PATH%"\r\n@set INCLUDE=headers for %1\r\n`,
  );
  const project = await workspace.another({ name: "my project" });
  project.env.STAND_IN_HOME = onWindows(studio.dir);
  const declare = async (version: string) => {
    await repo.add(`org:zlib:${version}`, {
      "include/zlib.h": "",
      "lib/z.lib": "",
      "bin/z.dll": version,
    });
    const native = {
      libraries: { greet: {}, sums: { linkage: "static" } },
      executables: { app: { implementation: ["greet", "sums", "zlib"], defines: [DEFINE] } },
    };
    await project.declare(onWindows(repo.dir), { zlib: `org:zlib:${version}` }, { native });
  };
  await declare("1.0");
  await writeFiles(project, {
    ...library("greet", "1"),
    ...library("sums", "2"),
    "src/app/c/my main.c": printing("1"),
    "src/app/rc/app.rc": "",
  });
  const wine = windows.withPath([studio.path("installer")]);
  const recorded = async (file: string) =>
    (await project.read(`build/x64_Release/${file}`)).split("\n");

  await wine.ok(project, "buildRelease");

  expect(await recorded("obj/app/src/app/c/my main.c.obj")).toEqual(
    expect.arrayContaining(["headers for x64", `-D${DEFINE}`, "src\\app\\c\\my main.c"]),
  );
  // A resource takes two commands, which cmd reads first.
  expect(await recorded("obj/app/src/app/rc/app.rc.res")).toContain(DEFINE);
  expect(await recorded("bin/app.exe")).toEqual(
    expect.arrayContaining([
      "build\\x64_Release\\lib\\greet.lib",
      "build\\x64_Release\\lib\\libsums.lib",
    ]),
  );
  expect((await wine.ok(project, "buildRelease")).stderr).not.toMatch(/^\[\d+\/\d+\]/m);

  await declare("2.0");
  await wine.ok(project, "buildRelease");
  expect(await project.read("build/x64_Release/bin/z.dll")).toBe("2.0");
});

test("a compiler and a librarian that are batch files are started, with their arguments", async ({
  sandbox,
  workspace,
  tools,
  windows,
}) => {
  await tools.run("mingw", [STAND_IN, "-o", "stand-in.exe"]);
  const bin = await sandbox.folder("my tools");
  await bin.write("real.exe", await sandbox.bytes("stand-in.exe"));
  for (const name of ["cl.cmd", "lib.bat"]) await bin.write(name, '@"%~dp0real.exe" %*\r\n');
  const defines = ["PLAIN=1", "TEXT=a & b"];
  const native = { libraries: { sums: { linkage: "static", defines } } };
  await workspace.declare([], {}, { native });
  await writeFiles(workspace, library("sums", "2"));

  await windows.withPath([bin.dir]).ok(workspace, "build");

  const object = await workspace.read("build/x64_Debug/obj/sums/src/sums/c/sums.c.obj");
  expect(object.split("\n")).toEqual(expect.arrayContaining(defines.map((it) => `-D${it}`)));
});
