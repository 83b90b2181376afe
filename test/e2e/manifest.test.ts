import { expect } from "vitest";
import { test } from "../support/fixtures.ts";

const report = async (workspace, ...args) =>
  JSON.parse((await workspace.ok("dependencies", "--json", ...args)).stdout);

test("every mistake is reported at once, with its place, an excerpt and a hint", async ({
  workspace,
}) => {
  await workspace.manifest(`
    repositorys: []
    packedDependencies:
      dep/a:
        dependency: org:a
        readonly: maybe
  `);
  const { code, stderr } = await workspace.run("fetch");
  expect(code).toBe(2);
  expect(stderr).toContain(
    [
      'error: unknown key "repositorys"',
      "  ws.yaml:1:1",
      "  1 | repositorys: []",
      "    | ^",
      'hint: did you mean "repositories"?',
    ].join("\n"),
  );
  expect(stderr).toMatch(/group:name:version.*"org:a"\n {2}ws.yaml:4:17/);
  expect(stderr).toMatch(/true or false, not "maybe"\n {2}ws.yaml:5:15/);
});

const packed = (entry) => `packedDependencies: { a: { dependency: "o:a:1", ${entry} } }`;
const exe = "configurationSets: { main: { type: EXE_64 } }\n";

test.for([
  ["links: *.h", /quote text that starts with \*/],
  ["links:\n\t- a", /tabs/i],
  ['links: ["D:\\cache"]', /single quotes/],
  ["links: [${x}]", /quote text that holds/],
  ["name: a\nname: b", /duplicate key "name".*line 1/s],
  ["<<<<<<< HEAD\nname: a\n=======\nname: b\n>>>>>>> other", /merge conflict/],
  ["- a list", /expected a block/],
  ["version: ${nope}", /property "nope" is not set.*-Pnope/s],
  ["version: ${env.NOPE}", /variable NOPE is not set/],
  ['version: "${a}"\nproperties: { a: "${b}", b: "${a}" }', /a > b > a/],
  ["description: ${env.WS_CREDENTIALS_X_PASSWORD}", /cannot read the secret/],
  ["version: 1/2", /cannot be a version/],
  ["repositories: [{ ivy: 'ftp://host/x' }]", /not a repository's address/],
  ["repositories: [{ ivy: r, ivyPattern: '[modul]/ivy.xml' }]", /its tokens are/],
  ["configurationSets: { main: { type: DLL64 } }", /did you mean "DLL_64"/],
  ["configurations: { a: { extendsFrom: b }, b: { extendsFrom: a } }", /extends itself/],
  [`configurations: { docs: }\n${packed("configuration: doc->x")}`, /did you mean "docs"/],
  [packed("configuration: 'a->b->c'"), /expected a configuration mapping/],
  [exe + packed("configuration: 'test_*->bin'"), /matches none/],
  [exe + packed("configurationSet: { from: main, to: LIB, export: true }"), /is an EXE/],
  [exe + packed("configurationSet: { from: mian, to: LIB }"), /did you mean "main"/],
  ["packedDependencies: { a: { configuration: x } }", /"dependency" is missing/],
])("%j is explained", async ([yaml, explanation], { workspace }) => {
  await workspace.write("ws.yaml", yaml);
  const { code, stderr } = await workspace.run("dependencies");
  expect(stderr).toMatch(explanation);
  expect(stderr).toMatch(/ws\.yaml:\d+:\d+\n.*\n.*\^\nhint: /);
  expect(code).toBe(2);
});

test("a password in a URL is refused, and not repeated", async ({ workspace }) => {
  await workspace.manifest("repositories: [{ ivy: 'http://me:hunter2@127.0.0.1/r' }]");
  const { stderr } = await workspace.run("fetch");
  expect(stderr).toContain("credentials");
  expect(stderr).not.toContain("hunter2");
});

test("scalars stay text, and the name defaults to the folder's", async ({ workspace }) => {
  await workspace.manifest("group: no\nversion: 1.10");
  expect((await report(workspace)).module).toBe("no:workspace:1.10");
});

test("a property comes from -P, ws.user.yaml, config.yaml or ws.yaml, in that order", async ({
  workspace,
}) => {
  await workspace.manifest(`
    name: app
    version: \${v}-\${env.SUFFIX:-\${name}}-$\${x}
    properties: { v: manifest }
  `);
  const version = async (...args) => (await report(workspace, ...args)).module.split(":")[2];
  expect(await version()).toBe("manifest-app-${x}");
  await workspace.write(`${workspace.home}/config.yaml`, "properties: { v: config }");
  expect(await version()).toMatch(/^config-/);
  await workspace.write("ws.user.yaml", "properties: { v: user }");
  workspace.env.SUFFIX = "ci";
  expect(await version()).toMatch(/^user-ci-/);
  expect(await version("-Pv=flag")).toMatch(/^flag-ci-/);
  expect(await version("-Pversion=2")).toBe("2");
});

test("ws.user.yaml is merged over ws.yaml, short forms too", async ({ repo, workspace }) => {
  await repo.add("org:a:1", { "a.h": "a" });
  await workspace.declare(repo, { "dep/a": "org:a:1" });
  await workspace.ok("fetch");
  await workspace.write(
    "ws.user.yaml",
    "packedDependencies: { dep/a: { noCreateLinkToCache: yes } }",
  );
  await workspace.ok("fetch");
  expect(await workspace.exists("dep/a")).toBe(false);
});

test("a user-defined type has its own axes and its model's rules", async ({ workspace }) => {
  await workspace.manifest(`
    configurationSetTypes:
      ARM: { like: LIB, platforms: arm64, configurations: [Fast], flavors: [en, fr] }
    configurationSets: { main: { type: ARM } }
  `);
  expect(Object.keys((await report(workspace)).configurations)).toEqual([
    ...["build", "import_common"],
    ...["import", "runtime", "debugging"].flatMap((it) => [
      `${it}_arm64_Fast_en`,
      `${it}_arm64_Fast_fr`,
    ]),
  ]);
});

test.for([
  ["UTF-8 with a mark", (text) => Buffer.from(`\uFEFF${text}`)],
  ["UTF-16", (text) => Buffer.from(`\uFEFF${text}`, "utf16le")],
  ["Windows-1252", (text) => Buffer.from(text, "latin1")],
])("a manifest in %s, with CRLF and backslashes", async ([, encode], { repo, workspace }) => {
  await repo.add("org:a:1", { "a.h": "a" });
  const text = `repositories:\r\n  - ivy: ${repo.dir}\r\npackedDependencies:\r\n  dép\\a: org:a:1\r\n`;
  await workspace.write("ws.yaml", encode(text));
  await workspace.ok("fetch");
  expect(await workspace.read("dép/a/a.h")).toBe("a");
});
