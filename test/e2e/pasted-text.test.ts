// Typographic quotes and dashes, and invisible characters, in text that was copied from a page.
import { expect } from "vitest";
import { test } from "../support/fixtures.ts";
import { refusal } from "../support/subprojects.ts";

test.for([
  ["version: “1.0”", 10, "quote (U+201C)"],
  ["group: ‘com.x’", 8, "quote (U+2018)"],
  ["name: my–lib", 9, "dash (U+2013)"],
  ["version: 1.0\u00a0", 13, '"1.0<U+00A0>" holds a no-break space'],
  ["“version”: 1.0", 1, "quote"],
  ["properties: { zlib\u200b: 1 }", 19, "invisible character (U+200B)"],
  ["packedDependencies: { a: org:zlib:1.0–rc }", 38, "dash"],
  ["packedDependencies: { „dep/a“: org:zlib:1 }", 23, "quote (U+201E)"],
  ["dependenciesSettings: { force: [org:zl\u200dib:1] }", 39, "invisible"],
  ["repositories: { ivy: «../repo» }", 22, "quote"],
  ["sourceDependencies: { a: { git: ../a\u200b.git } }", 37, "invisible"],
  ["packageArtifacts: { a: { include: “*.h” } }", 35, "quote"],
  ["native: { executables: { a: { cArgs: [–O2] } } }", 39, "dash"],
  ["native: { executables: { a: { cArgs: ['-fno–rtti'] } } }", 44, "dash"],
] as const)("%s is refused at its place", async ([line, column, cause], { workspace }) => {
  await workspace.write("ws.yaml", `description: x\n${line}\n`);
  const stderr = await refusal(workspace);
  expect(stderr).toContain(cause);
  expect(stderr).toContain(`ws.yaml:2:${column}`);
  expect(stderr).toMatch(/^hint: /m);
});

test("a property is refused where it is used, unless that is free text", async ({ workspace }) => {
  await workspace.manifest("description: ${text}\nversion: ${v:-1}");
  await workspace.ok("fetch", "-Ptext=“Fast” – and small");
  for (const flag of ["-Pv=“1.0”", "-Pversion=1.0\u200b"]) {
    const { code, stderr } = await workspace.run("fetch", "-Ptext=", flag);
    expect(code).toBe(2);
    expect(stderr).toMatch(/ws\.yaml:2:10.*may come from -P/s);
  }
});

test("the user's own files, and scripts, are checked too", async ({ workspace }) => {
  await workspace.write("build.gradle", "packedDependencies {}\nversion = '“1.0”'");
  expect(await refusal(workspace)).toMatch(/typographic quote.*build\.gradle:2/s);
  await workspace.write(`${workspace.home}/config.yaml`, "repositories: { ivy: “/repo” }");
  expect(await refusal(workspace)).toMatch(/typographic quote.*config\.yaml:1/s);
});

test.for([
  ["update", "–offline"],
  ["fetch", "—locked"],
  ["add", "“org:zlib:1”"],
  ["add", "org:zlib:1.0–rc"],
  ["fetch", "--home=“cache”"],
  ["fetch", "-P“version=1.0”"],
])("ws %s %s is refused", async (args, { workspace }) => {
  await workspace.manifest("name: app");
  const { code, stderr } = await workspace.run(...args);
  expect([code, stderr]).toEqual([2, expect.stringContaining("holds a typographic")]);
  expect(await workspace.contents()).toEqual({ "ws.yaml": "name: app\n" });
});

test("free text, and files that really have such names, stay as they are", async ({
  repo,
  workspace,
}) => {
  const project = await workspace.another({ name: "Ann’s – lib" });
  await project.write("«Docs»/使用“说明”.txt", "text");
  await project.manifest(`
    group: org
    version: 1
    description: “Fast” – and\u00a0small
    sourceDependencyTasks: { greet: { invoke: [echo, "“hello”", it’s – fine] } }
    packageArtifacts:
      default:
        from: «Docs»
        include: 使用“说明”.txt
        to: \${name}/Bob’s – notes
        includeTextFile: { note: “quoted” }
    publishPackages: { repositories: { ivy: ${repo.dir} }, licenses: “As is” }
  `);
  await project.ok("publish");
  expect(await repo.read("org/Ann’s – lib/1/ivy-1.xml")).toContain("“Fast” – and\u00a0small");
});
