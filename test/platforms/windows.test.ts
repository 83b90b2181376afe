// ws itself on Windows, as far as Wine is Windows. Wine makes no junctions, so every dependency
// here is placed by the fallback.
import fs from "node:fs/promises";
import { expect } from "vitest";
import { moduleManifest, writeFiles } from "../support/native-project.ts";
import { test } from "./fixtures.ts";
import { onWindows } from "./wine.ts";

test("a fetch places read-only files at long paths, and a switch removes them", async ({
  repo,
  workspace,
  windows,
}) => {
  const deep = `${"a folder with a long name/".repeat(12)}größe.h`;
  await repo.add("org:zlib:1.0", { "include/zlib.h": "one", [deep]: "deep" });
  await repo.add("org:zlib:2.0", { "include/zlib.h": "two" });
  const project = await workspace.another({ name: "my project (x64)" });
  await project.declare(onWindows(repo.dir), { "dep/zlib": "org:zlib:1.0" });

  await windows.ok(project, "fetch");

  expect(await project.contents("dep/zlib")).toMatchObject({
    "include/zlib.h": "one",
    [deep]: "deep",
  });
  expect(await project.isLink("dep/zlib")).toBe(false);
  expect((await fs.stat(project.path("dep/zlib/include/zlib.h"))).mode & 0o222).toBe(0);

  await project.declare(onWindows(repo.dir), { "dep/zlib": "org:zlib:2.0" });
  await windows.ok(project, "fetch");

  expect(await project.read("dep/zlib/include/zlib.h")).toBe("two");
  expect(await project.exists(`dep/zlib/${deep}`)).toBe(false);
  await windows.ok(project, "verify");
});

test("a switch leaves the cache's files read-only", async ({ repo, workspace, windows }) => {
  await repo.add("org:zlib:1.0", { "zlib.h": "one" });
  await repo.add("org:zlib:2.0", { "zlib.h": "two" });
  for (const version of ["1.0", "2.0", "1.0"]) {
    await workspace.declare(onWindows(repo.dir), { zlib: `org:zlib:${version}` });
    await windows.ok(workspace, "fetch");
  }

  expect(await workspace.read("zlib/zlib.h")).toBe("one");
  expect((await fs.stat(workspace.path("zlib/zlib.h"))).mode & 0o222).toBe(0);
});

test("what is published to a share is fetched from a drive, and on Linux", async ({
  repo,
  workspace,
  windows,
}) => {
  await windows.mount("unc/server/libs", repo.dir);
  await windows.mount("r:", repo.dir);
  await writeFiles(workspace, {
    ...moduleManifest("greet", repo, {
      repositories: [],
      publishPackages: { repositories: [{ ivy: "\\\\server\\libs" }] },
      packageArtifacts: { headers: { include: ["include/**"] } },
    }),
    "include/greet/greet.h": "void greet();",
  });

  await windows.ok(workspace, "publish");

  const greet = { dependency: "org:greet:1.0", configuration: "build->headers" };
  const onDrive = await workspace.another({ home: "windows-home" });
  await onDrive.declare("file:///R:/", { greet });
  await windows.ok(onDrive, "fetch");
  expect(await onDrive.read("greet/include/greet/greet.h")).toBe("void greet();\n");
  const onLinux = await workspace.another({ home: "linux-home" });
  await onLinux.declare(repo, { greet });
  await onLinux.ok("fetch");
  expect(await onLinux.tree("greet")).toEqual(await onDrive.tree("greet"));
});

test.for([
  ["a reserved name", { "include/aux.h": "" }, /aux\.h.*Windows does not allow/],
  ["a stream's name", { "notes.txt:hidden": "" }, /notes\.txt:hidden.*Windows does not allow/],
] as const)(
  "a zip with %s is refused",
  async ([, files, message], { repo, workspace, windows }) => {
    await repo.add("org:zlib:1.0", files);
    await workspace.declare(onWindows(repo.dir), { zlib: "org:zlib:1.0" });

    expect((await windows.fails(workspace, "fetch")).stderr).toMatch(message);
    expect(await workspace.exists("zlib")).toBe(false);
  },
);

test("of names that differ in case alone, the later wins", async ({ repo, workspace, windows }) => {
  await repo.add("org:zlib:1.0", { "inc/Zlib.h": "one", "INC/zlib.h": "two" });
  await workspace.declare(onWindows(repo.dir), { zlib: "org:zlib:1.0" });

  const { stderr } = await windows.ok(workspace, "fetch");

  expect(stderr).toMatch(/only in case.*inc\/Zlib\.h/s);
  expect(await workspace.contents("zlib/inc")).toEqual({ "zlib.h": "two" });
  await windows.ok(workspace, "verify");
});

test("wsw.cmd fetches over HTTP, and passes on arguments and the exit code", async ({
  repo,
  workspace,
  windows,
  serve,
}) => {
  await repo.add("org:zlib:1.0", { "zlib.h": "one" });
  const project = await workspace.another({ name: "my project (x64)" });
  const other = await workspace.another({ name: "R & D" });
  await other.declare((await serve(repo)).url, { zlib: "org:zlib:1.0" });
  await project.manifest("name: app");
  await windows.ok(project, "createWrapper");

  const fetched = await windows.batch(
    project,
    `wsw.cmd --project-dir "${onWindows(other.dir)}" fAD`,
  );
  const refused = await windows.run(project, "cmd", "/d", "/c", "wsw.cmd --no-such-option");

  expect(fetched.code, fetched.stderr).toBe(0);
  expect(await other.read("zlib/zlib.h")).toBe("one");
  expect(refused.code).toBe(2);
});

test("`ws env`, saved as a .cmd file and called, puts a dependency's DLLs on PATH", async ({
  repo,
  workspace,
  windows,
}) => {
  await repo.add("org:zlib:1.0", { "include/zlib.h": "", "lib/z.lib": "", "bin/z.dll": "" });
  const project = await workspace.another({ home: "R & D (100%)" });
  await project.declare(onWindows(repo.dir), { zlib: "org:zlib:1.0" });
  await project.write("env.cmd", (await windows.ok(project, "env")).stdout);

  const { stdout, stderr } = await windows.batch(
    project,
    "call env.cmd",
    "node -p process.env.PATH",
  );

  expect(stderr).toBe("");
  const [first = ""] = stdout.split(";");
  expect(first.replace(/zlib-1\.0-\w+/, "zlib")).toBe(
    onWindows(project.cache.path("trees/zlib/bin")),
  );
});
