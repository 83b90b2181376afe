// What the entries of thirdPartyDependencies mean, and how each mistake in them is reported.
import { describe, expect } from "vitest";
import { loadManifests } from "../../src/manifest/load.ts";
import { libraryAt, versionIn } from "../../src/model/archive-name.ts";
import type { Project } from "../../src/model/project.ts";
import { asWsError } from "../../src/platform/error.ts";
import { Inputs } from "../../src/platform/fs/inputs.ts";
import { entryFor } from "../../src/workspace/new-dependency.ts";
import { discover } from "../../src/workspace/sources/discover.ts";
import { test } from "../support/fixtures.ts";
import type { Folder } from "../support/folder.ts";

async function projectsOf(folder: Folder, files: Record<string, string>): Promise<Project[]> {
  for (const [file, text] of Object.entries(files)) await folder.write(file, text);
  const inputs = new Inputs({});
  const manifests = await loadManifests(folder.dir, {
    ...{ home: folder.path("home"), properties: {}, inputs, checkouts: [] },
    emit: () => {},
    readScripts: () => Promise.reject(new Error("there is no script")),
  });
  return [...(await discover(manifests, inputs, {}, true)).projects];
}

const URL = "https://example.com/z-1.0.tar.gz";
const libraries = (entries: string): string => `thirdPartyDependencies: { ${entries} }\n`;

describe("names and versions", () => {
  test.for([
    ["libpng1.6_1.6.39.orig.tar.gz", "libpng1.6", "1.6.39"],
    ["libfoo-2.0_2.0.5.orig.tar.xz", "libfoo-2.0", "2.0.5"],
    ["lua5.4_5.4.4.tar.gz", "lua5.4", "5.4.4"],
    ["pcre2-10.42.tar.bz2", "pcre2", "10.42"],
    ["boost_1_84_0.zip", "boost", "1.84.0"],
    ["sqlite-autoconf-3450100.tar.gz", "sqlite-autoconf", "3450100"],
    ["sdk-2.1-linux-x86_64.tar.xz", "sdk", "2.1"],
    ["sdk-linux-x86_64.tar.xz", "sdk-linux-x86_64", undefined],
    ["zlib_1.2.13.dfsg.orig.tar.bz2", "zlib", "1.2.13"],
    ["libzstd_1.5.4+dfsg2.orig.tar.xz", "libzstd", "1.5.4"],
    ["x_2.0.13dfsg.orig.tar.xz", "x", "2.0.13"],
    ["x_2.0~rc1.orig.tar.gz", "x", "2.0-rc1"],
    ["x-1.2.3rc1.tgz", "x", "1.2.3rc1"],
    ["x-1.2-prebuilt.zip", "x", "1.2"],
    ["openssl-1.1.1w.tar.gz", "openssl", "1.1.1w"],
    ["openssh-9.6p1.tar.gz", "openssh", "9.6p1"],
    ["jpegsrc.v9e.tar.gz", "jpegsrc", "9e"],
    ["icu4c-74_2-src.tgz", "icu4c", "74.2"],
    ["re2-2023-03-01.tar.gz", "re2", "2023.03.01"],
    ["tinyxml2.zip", "tinyxml2", undefined],
    ["z-1.3.tar.xz/download", "z", "1.3"],
    ["get?file=z-1.3.zip&mirror=2", "z", "1.3"],
    ["pub/archive/z-1.3.zip", "z", "1.3"],
    ["fmtlib/fmt/archive/v1.2.3.tar.gz", "fmt", "1.2.3"],
    ["curl/curl/archive/refs/tags/curl-8_5_0.tar.gz", "curl", "8.5.0"],
    ["g/eigen/-/archive/3.4.0/eigen-3.4.0.tar.gz", "eigen", "3.4.0"],
    ["nlohmann/json/releases/download/v3.11.3/include.zip", "json", "3.11.3"],
    ["a/b/archive/main.zip", "b", undefined],
  ])("of %s", ([file, name, version]) => {
    expect(libraryAt(`https://example.com/${file}`)).toEqual({ name, version });
  });

  test("of tags and commits", () => {
    const tags = ["v1.2", "R_2_5_0", "release-1.12.1", "r58", "20240116.1", "1a2b3c4", "stable"];
    const versions = ["1.2", "2.5.0", "1.12.1", "58", "20240116.1", "1a2b3c4", undefined];
    expect(tags.map(versionIn)).toEqual(versions);
  });
});

test.for([
  ["{}", "needs exactly one of url, git, hg and svn"],
  ["{ url: [] }", "needs exactly one of url"],
  [`{ url: "${URL}", git: x@v1 }`, "needs exactly one of url"],
  ["https://example.com/z.git@v1", "is a repository, not an archive"],
  ["ftp://example.com/z.tar.gz", "ftp"],
  ['""', "the URL is empty"],
  ["{ git: https://example.com/z.git }", "needs a revision"],
  ["{ git: 'https://a:b@example.com/z.git@v1' }", "`credentials: NAME`"],
  ["https://a:b@example.com/z.zip", "`credentials: NAME`"],
  [`{ git: x@v1, sha256: ${"a".repeat(64)} }`, "sha256 is for an archive"],
  ["{ url: z.zip, sha256: abc }", "64 hex digits"],
  ["{ url: z.zip, revision: v1 }", "an archive has no revision"],
  ["{ url: z.zip, buildWith: scons }", "cmake"],
  ["{ url: z.zip, buildWith: { args: [a] } }", "exactly one of"],
  ["{ url: z.zip, buildWith: { msbuild: a.sln } }", "installs nothing"],
  ["{ url: z.zip, buildWith: { cmake: ../up } }", "outside the library's sources"],
  ["{ url: z.zip, buildWith: none, native: { libraries: { z: } } }", "builds nothing"],
  ["{ url: z.zip, native: { flavors: [a] } }", "has no flavors"],
  ["{ url: z.zip, native: { launcher: x } }", "setting of the workspace"],
  ["{ url: z.zip, uses: [dep/y] }", 'no dependency at "dep/y"'],
  ["{ url: z.zip, uses: [dep/z] }", "cycle: dep/z > dep/z"],
  ["{ url: z.zip, linkage: dynamic }", "static"],
  ["{ url: z.zip, when: { os: plan9 } }", "linux"],
  ["{ url: z.zip, version: a/b }", "without slashes"],
  ["{ url: z.zip, version: 1.+ }", "not one version"],
  ["{ url: z.zip, patch: a.patch }", "patches"],
])("the entry %s is refused at its line", async ([entry, said = ""], { sandbox }) => {
  const files = { "ws.yaml": `thirdPartyDependencies:\n  dep/z: ${entry}\n` };
  const error = asWsError(await projectsOf(sandbox, files).catch((it) => it));
  expect(`${error.message} ${error.hint}`).toContain(said);
  expect(error.position?.line).toBe(2);
  expect(error.position?.excerpt).not.toContain("a:b@");
});

const checkout = (keys = ""): string => `sourceDependencies: { /lib: { git: /g, ${keys} } }\n`;
const TWO = "sourceDependencies: { a: { git: /a }, b: { git: /b } }\n";

test.for<[string, Record<string, string>]>([
  ["own folder", { "ws.yaml": libraries("../x/..: z.zip") }],
  ["nothing may be placed in .git", { "ws.yaml": libraries(".git/z: z.zip") }],
  ['the same path as "dep/z"', { "ws.yaml": libraries("dep/z: z.zip, ./dep/z: y.zip") }],
  ["would hold dep/z/y", { "ws.yaml": libraries("dep/z: z.zip, dep/z/y: y.zip") }],
  [
    "dep/z is also the path of a packed dependency",
    { "ws.yaml": `${libraries("dep/z: z.zip")}packedDependencies: { dep/z: "a:z:1" }` },
  ],
  [
    "lib is also the path of a source dependency",
    { "ws.yaml": libraries("lib: z.zip") + TWO, "a/ws.yaml": checkout() },
  ],
  [
    "dep/z is declared in two different ways",
    {
      "ws.yaml": TWO,
      "a/ws.yaml": libraries("/dep/z: /z-1.zip"),
      "b/ws.yaml": libraries("/dep/z: /z-2.zip"),
    },
  ],
  [
    "two different third-party libraries are called z",
    { "ws.yaml": TWO + libraries("dep/z: /z-1.zip"), "a/ws.yaml": libraries("dep/z: /z-2.zip") },
  ],
  [
    "lib is described in two different ways",
    {
      "ws.yaml": TWO,
      "a/ws.yaml": checkout("buildWith: cmake"),
      "b/ws.yaml": checkout("buildWith: meson"),
    },
  ],
  ["has a manifest", { "ws.yaml": checkout("buildWith: cmake"), "lib/ws.yaml": "" }],
  [
    "cycle: lib > dep/z > lib",
    {
      "ws.yaml": checkout("uses: [dep/z]") + libraries("dep/z: { url: z.zip, uses: [/lib] }"),
      "lib/lib.c": "",
    },
  ],
])("a workspace is refused with: %s", async ([said, files], { sandbox }) => {
  const error = asWsError(await projectsOf(sandbox, files).catch((it) => it));
  expect(error.message).toContain(said);
  expect(error.position).toBeDefined();
});

test("one declarer's description of a checkout serves the others", async ({ sandbox }) => {
  const projects = await projectsOf(sandbox, {
    "ws.yaml": "sourceDependencies: { lib: { git: /g }, a: { git: /a } }",
    "a/ws.yaml": checkout("buildWith: meson"),
    "lib/meson.build": "",
  });
  expect(projects.find(({ id }) => id.name === "lib")?.native?.buildWith?.tool).toBe("meson");
});

test("two projects may each have the same library at a path of their own", async ({ sandbox }) => {
  const entry = libraries(`dep/z: "${URL}"`);
  const projects = await projectsOf(sandbox, { "ws.yaml": TWO + entry, "a/ws.yaml": entry });
  expect(projects.filter(({ thirdParty }) => thirdParty)).toHaveLength(2);
});

test.for([
  [`"${URL}"`, "{ linkage: shared }"],
  ["{ url: other.zip, linkage: shared }", `"${URL}"`],
])("ws.user.yaml adds to %s", async ([shared, personal], { sandbox }) => {
  const [, library] = await projectsOf(sandbox, {
    "ws.yaml": libraries(`dep/z: ${shared}`),
    "ws.user.yaml": libraries(`dep/z: ${personal}`),
  });
  expect(library?.thirdParty).toMatchObject({ origin: { urls: [URL] }, linkage: "shared" });
});

test("`ws add` tells archives from repositories", async ({ sandbox }) => {
  const [project] = await projectsOf(sandbox, { "ws.yaml": "", "vendor/lua-5.4.tgz": "" });
  const add = (what: string): object => entryFor({ what }, project as Project, sandbox.path("src"));
  const block = "thirdPartyDependencies";
  expect(add(`${URL}?raw=1`)).toEqual({ block, path: "dep/z", value: `${URL}?raw=1` });
  const value = "vendor/lua-5.4.tgz";
  expect(add(`../${value}`)).toEqual({ block, path: "dep/lua", value });
  expect(add("https://example.com/z.zip.git")).toMatchObject({ block: "sourceDependencies" });
  expect(() => add("https://example.com/z.7z")).toThrow("cannot unpack");
  expect(() => add("https://example.com/v1.2.zip")).toThrow("does not tell the library's name");
  expect(() => add("https://a:b@example.com/z.zip")).toThrow("must not hold a password");
  expect(() => add("z.zip")).toThrow("does not exist");
});
