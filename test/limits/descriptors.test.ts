// What a repository's descriptors may ask of ws: each limit is met, and then exceeded by one.
import type { Folder } from "../support/folder.ts";
import type { Workspace } from "../support/workspace.ts";
import { expectRefusal, test, times } from "./fixtures.ts";

function writeIvy(repo: Folder, name: string, body: string, info = "") {
  const head = `<ivy-module><info organisation="o" module="${name}" revision="1">${info}</info>`;
  return repo.write(`o/${name}/1/ivy-1.xml`, `${head}<publications/>${body}</ivy-module>`);
}
const needing = (name: string, more = "") =>
  `<dependencies><dependency name="${name}" rev="1" ${more}/></dependencies>`;
const extending = (name: string) => `<extends organisation="o" module="${name}" revision="1"/>`;

const gav = (name: string) =>
  `<groupId>o</groupId><artifactId>${name}</artifactId><version>1</version>`;
const writePom = (repo: Folder, name: string, body: string) =>
  repo.write(`o/${name}/1/${name}-1.pom`, `<project>${gav(name)}${body}</project>`);

const use = (workspace: Workspace, repo: Folder, name: string, kind = "ivy") =>
  workspace.declare({ [kind]: repo.dir }, { dep: `o:${name}:1` });

test("descriptorSize: 16 MB", async ({ capped, repo }) => {
  await use(capped, repo, "m");
  await writeIvy(repo, "m", "");
  const room = 16e6 - (await repo.bytes("o/m/1/ivy-1.xml")).length;
  const line = `<note text="${"x".repeat(85)}"/>`;
  const filling = line.repeat(Math.floor(room / line.length)).padEnd(room);

  await writeIvy(repo, "m", `${filling} `);
  await expectRefusal(capped, "dependencies", "descriptorSize");
  await writeIvy(repo, "m", filling);
  await capped.ok("dependencies");
});

test("graphDepth: 1000 modules", async ({ capped, repo }) => {
  for (let at = 0; at <= 1000; at++) {
    await writeIvy(repo, `m${at}`, at < 1000 ? needing(`m${at + 1}`) : "");
  }
  await use(capped, repo, "m1");
  await capped.ok("fetch");
  await use(capped, repo, "m0");
  await expectRefusal(capped, "fetch", "graphDepth");
});

test.for(["ivy", "maven"])("50 ancestors in %s", async (kind, { capped, repo }) => {
  for (let at = 0; at <= 51; at++) {
    const parent = at < 51 ? `m${at + 1}` : "";
    await writeIvy(repo, `m${at}`, "", parent && extending(parent));
    await writePom(repo, `m${at}`, parent && `<parent>${gav(parent)}</parent>`);
  }
  await use(capped, repo, "m1", kind);
  await capped.ok("dependencies");
  await use(capped, repo, "m0", kind);
  await expectRefusal(capped, "dependencies", /ancestors|parents/);
});

test("Ivy parents that double at each step", async ({ capped, repo }) => {
  for (const name of ["a", "b"]) await writeIvy(repo, name, "", extending("a") + extending("b"));
  await use(capped, repo, "a");
  await expectRefusal(capped, "dependencies", /ancestors|parents/);
});

test("1000 imports of BOMs", async ({ capped, repo }) => {
  const importing = (count: number) => {
    const one = (at: number) =>
      `<dependency>${gav(`b${at}`)}<type>pom</type><scope>import</scope></dependency>`;
    return `<dependencyManagement><dependencies>${times(count, one)}</dependencies></dependencyManagement>`;
  };
  for (let at = 0; at <= 1000; at++) await writePom(repo, `b${at}`, "");
  await use(capped, repo, "m", "maven");
  await writePom(repo, "m", importing(1000));
  await capped.ok("dependencies");
  await writePom(repo, "m", importing(1001));
  await expectRefusal(capped, "dependencies", "BOMs");

  for (let at = 0; at < 8; at++) await writePom(repo, `b${at}`, importing(8));
  await writePom(repo, "m", importing(1));
  await expectRefusal(capped, "dependencies", "BOMs");
});

const names = (count: number) => times(count, (at) => `c${at}`, ",");

test.for([
  ["mappings", needing("d", `conf="${names(20_000)}->${names(20_000)}"`), "configurations"],
  [
    "wildcards in extends",
    `<configurations>${times(20_000, (at) => `<conf name="c${at}" extends="*"/>`)}</configurations>`,
    "configurations",
  ],
  ["nesting", "<a>".repeat(100_000) + "</a>".repeat(100_000), "XML"],
])("a small ivy.xml does not blow up by %s", async ([, body, cause], { capped, repo }) => {
  await writeIvy(repo, "m", body);
  await use(capped, repo, "m");
  await expectRefusal(capped, "dependencies", cause);
});

test("a regular expression in an exclusion cannot take for ever", async ({ capped, repo }) => {
  const name = `${"a".repeat(60)}-`;
  const rule = '<exclude module="(a+)+b" matcher="regexp"/>';
  await writeIvy(repo, name, "");
  await writeIvy(
    repo,
    "m",
    `<dependencies><dependency name="${name}" rev="1"/>${rule}</dependencies>`,
  );
  await use(capped, repo, "m");
  await expectRefusal(capped, "dependencies", "(a+)+b");
});

test.for([
  ["a long chain", times(20_000, (at) => `<p${at}>\${p${at + 1}}</p${at}>`), 1],
  ["a large value many times", `<p0>${"x".repeat(90_000)}</p0>`, 40_000],
] as const)("a POM's properties: %s", async ([, properties, uses], { capped, repo }) => {
  const dependency = `<dependency>${gav("d")}<classifier>a\${p0}</classifier></dependency>`;
  const body = `<properties>${properties}</properties><dependencies>${dependency.repeat(uses)}</dependencies>`;
  await writePom(repo, "m", body);
  await use(capped, repo, "m", "maven");
  await expectRefusal(capped, "dependencies", "properties");
});

test("Gradle Module Metadata that is very deep or very wide", async ({ capped, repo }) => {
  await writePom(repo, "m", "");
  await use(capped, repo, "m", "maven");
  await repo.write("o/m/1/m-1.module", "[".repeat(100_000) + "]".repeat(100_000));
  await capped.ok("dependencies");

  const attributes = { "org.gradle.usage": "native-link" };
  const variants = (count: number) => Array(count).fill({ name: "v", attributes });
  await repo.write("o/m/1/m-1.module", JSON.stringify({ variants: variants(1000) }));
  await capped.ok("dependencies");
  await repo.write("o/m/1/m-1.module", JSON.stringify({ variants: variants(1001) }));
  await expectRefusal(capped, "dependencies", "variants");
});
