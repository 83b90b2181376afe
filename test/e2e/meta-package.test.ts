import fs from "node:fs/promises";
import { describe, expect } from "vitest";
import { parse } from "yaml";
import { noise } from "../support/bytes.ts";
import { fingerprint, OtherMachine } from "../support/other-machine.ts";
import { declareGreet, readZip } from "../support/release.ts";
import { project, test } from "../support/source-fixtures.ts";

const metaPackage = "packages/greet-release.zip";

function release(includeBuildScript: object) {
  return { packageArtifacts: { release: { includeBuildScript } } };
}

test("a meta-package brings back the release, after sources and versions have moved on", async ({
  sandbox,
  tools,
  repo,
  workspace,
  sources,
  nginx,
}) => {
  const server = await nginx(repo, { users: { ada: "s3cret" } });
  const repositories = [{ ivy: server.url, credentials: "Corp" }];
  const login = { WS_CREDENTIALS_CORP_USERNAME: "ada", WS_CREDENTIALS_CORP_PASSWORD: "s3cret" };
  async function releaseLibraries(version: string) {
    await repo.add(`org:zlib:${version}`, { "libz.a": noise(5000), version });
    await repo.add(`org:png:${version}`, { version }, { dependencies: ["org:zlib:1.+"] });
    await repo.add(`org:json:${version}`, { version });
  }
  await releaseLibraries("1.0");
  const base = await sources.git("base");
  const manual = await sources.create("svn", "manual");
  const audio = await sources.git(
    "audio",
    project({ "../base": base.entry() }, { packedDependencies: { "/dep/json": "org:json:1.+" } }),
  );
  await declareGreet(workspace, [], {
    repositories,
    sourceDependencies: {
      "src/audio": { ...audio.entry(), branch: "main" },
      "src/manual": manual.entry(),
    },
    packedDependencies: { "dep/png": "org:png:1.+" },
    ...release({
      ivyRepositories: repositories,
      pinnedSourceDependencies: "*",
      packedDependencies: { png: ["bin->default"] },
    }),
  });
  await workspace.with({ env: login }).ok("fetch", "packageEverything");
  const original = await fingerprint(workspace, "src", "dep");

  await releaseLibraries("1.1");
  for (const source of [audio, base, manual]) await source.commit({ "later.txt": "" });
  const machine = await OtherMachine.create(sandbox);
  Object.assign(machine.env, login);
  await tools.run("unzip", ["-q", workspace.path(metaPackage), "-d", machine.dir]);
  await workspace.remove(".");
  const shipped = await machine.contents();
  await machine.ok("./wsw", "fAD");

  expect(Object.keys(original)).toEqual(
    expect.arrayContaining(["src/base/name.txt", "dep/zlib/libz.a", "dep/json/version"]),
  );
  expect(await fingerprint(machine, "src", "dep")).toEqual(original);
  expect(await machine.read("ws.lock")).toBe(shipped["ws.lock"]);
  expect(shipped["ws.yaml"]).toContain("org:png:1.0");
  expect(Object.keys(shipped)).toContain("wsw.cmd");
  expect(Object.keys(shipped).filter((file) => shipped[file]?.includes("s3cret"))).toEqual([]);
});

test("a binary meta-package names modules by coordinate or by project, and guards their bytes", async ({
  sandbox,
  tools,
  repo,
  workspace,
  sources,
}) => {
  await repo.add("org:installer:2.0", { "setup.sh": "genuine" });
  const audio = await sources.git("audio", {
    ...project({}, { packageArtifacts: { runtime: { include: "*.so" } } }),
    "libaudio.so": "machine code",
  });
  await declareGreet(workspace, repo, {
    repositories: [{ ivy: repo.dir }],
    sourceDependencies: { "src/audio": audio.entry() },
    ...release({
      ivyRepositories: [{ ivy: repo.dir }],
      packedDependencies: { "org:installer:2.0": ["bin->default"], audio: ["bin->runtime"] },
      top: [`# Release \${version}`],
      bottom: ["links: [installer/setup.sh]"],
    }),
  });
  await workspace.ok("fetch", "publish");
  await sources.remove(".");
  const zip = repo.path("com.example/greet/1.0/greet-release-1.0.zip");

  const machine = await OtherMachine.create(sandbox);
  await tools.run("unzip", ["-q", zip, "-d", machine.dir]);
  await repo.add("org:installer:2.0", { "setup.sh": "replaced" });
  const refused = await machine.run("./wsw", "fAD");
  await repo.add("org:installer:2.0", { "setup.sh": "genuine" });
  await machine.ok("./wsw", "fAD");

  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("ws.lock") });
  expect(await machine.read("installer/setup.sh")).toBe("genuine");
  expect(await machine.read("setup.sh")).toBe("genuine");
  expect(await machine.read("src/audio/libaudio.so")).toBe("machine code");
  expect(await machine.read("ws.yaml")).toMatch(/^# Release 1\.0\n/);
});

test("only the sources that are named are pinned, and a wrong name is an error", async ({
  workspace,
  sources,
}) => {
  const audio = await sources.git("audio");
  const notes = await sources.git("notes");
  await declareGreet(workspace, [], {
    sourceDependencies: { "src/audio": audio.entry(), notes: notes.entry() },
    ...release({ pinnedSourceDependencies: [`\${pinned}`] }),
  });

  await workspace.ok("fetch", "packageEverything", "-Ppinned=audio");
  const manifest = (await readZip(workspace, metaPackage))["ws.yaml"] ?? "";
  const { code, stderr } = await workspace.run("packageEverything", "-Ppinned=adio");

  expect(Object.keys(parse(manifest).sourceDependencies)).toEqual(["src/audio"]);
  expect(manifest).toContain(audio.revision);
  expect(stderr).toMatch(/adio.*audio/s);
  expect(code).toBe(2);
});

describe("createWrapper", () => {
  test("gives a project a ws of its own, which works wherever the project goes", async ({
    sandbox,
    repo,
    workspace,
  }) => {
    await repo.add("org:zlib:1.0", { "zlib.h": "zlib header" });
    await workspace.declare(repo, { "dep/zlib": "org:zlib:1.0" });
    await workspace.ok("createWrapper");
    const machine = await OtherMachine.create(sandbox);
    await fs.cp(workspace.dir, machine.path("my app"), { recursive: true });
    await workspace.remove(".wsw");

    // The wrapper's own copy can replace itself, and leaves a working one.
    await machine.ok("my app/wsw", "-p", "my app", "createWrapper");
    await machine.ok("my app/wsw", "-p", "my app", "fetch");

    expect(await machine.read("my app/dep/zlib/zlib.h")).toBe("zlib header");
    expect((await machine.run("my app/wsw", "-p", "my app", "noSuchTask")).code).toBe(2);
    expect(await machine.read("my app/wsw")).not.toContain("\r");
    expect(await machine.read("my app/wsw.cmd")).toMatch(/^([^\n]*\r\n)+$/);
  });
});
