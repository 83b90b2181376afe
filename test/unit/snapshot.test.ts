import fs from "node:fs";
import AdmZip from "adm-zip";
import { expect } from "vitest";
import { settingsFrom } from "../../src/cli/settings.ts";
import type { ThirdParty } from "../../src/model/third-party.ts";
import { Session } from "../../src/session/session.ts";
import { snapshotOf } from "../../src/workspace/third-party/snapshot.ts";
import type { Workspace } from "../../src/workspace/workspace.ts";
import type { Folder } from "../support/folder.ts";
import { test } from "../support/source-fixtures.ts";
import { protocols, type SourceRepository } from "../support/source-repository.ts";

interface Options {
  locked?: string;
  offline?: boolean;
  url?: string;
  env?: NodeJS.ProcessEnv;
}

/** `home` is both the user's home and that of ws. */
async function take(home: Folder, from: SourceRepository, revision: string, options: Options = {}) {
  const { locked, offline, url = from.url } = options;
  const env = { PATH: process.env.PATH, HOME: home.dir, ...options.env };
  const settings = settingsFrom({ projectDir: home.dir, home: home.dir, offline }, env);
  const warnings: string[] = [];
  const session = new Session(settings, (it) => it.type === "warning" && warnings.push(it.message));
  try {
    session.credentials.allow([{ name: "Corp", origin: new URL(url).origin }]);
    const cache = session.cacheIn(home.path("cache"));
    const workspace = { cache, root: { dir: home.dir } } as Workspace;
    const origin = { kind: "repository", source: { protocol: from.protocol, url, revision } };
    const entry = { path: home.path("dep/x"), origin, credential: "Corp" } as ThirdParty;
    const { commit, sha256 } = await snapshotOf(session, workspace, entry, locked);
    const entries = new AdmZip(cache.verifiedFile(sha256)).getEntries();
    const files = entries.map((it) => [
      it.entryName,
      `${(it.attr >>> 16).toString(8)} ${it.getData()}`,
    ]);
    return { commit, sha256, warnings, files: Object.fromEntries(files) };
  } finally {
    session.dispose();
  }
}

function addScriptAndLink(repository: SourceRepository): void {
  fs.writeFileSync(repository.path("run"), "x", { mode: 0o755 });
  fs.symlinkSync("run", repository.path("link"));
}

test.for(protocols)(
  "a snapshot of %s has the stored files",
  async (protocol, { sandbox, sources }) => {
    const part = await sources.create(protocol, "part", { "p.txt": "part\n" });
    addScriptAndLink(part);
    if (protocol === "svn") await part.run("propset", "svn:eol-style", "CRLF", "p.txt");
    await part.commit({});
    const library = await sources.create(protocol, "lib", { "ü.txt": "$Id$\n" });
    addScriptAndLink(library);
    if (protocol === "git") {
      await library.run("-c", "protocol.file.allow=always", "submodule", "add", "../part", "sub");
      await library.write(".gitattributes", "*.txt ident filter=up export-ignore\n");
    } else if (protocol === "hg") {
      await library.run("clone", part.url, "sub");
      await library.write(".hgsub", `sub = ${part.url}\n`);
    } else {
      await library.run("update");
      await library.run("propset", "svn:externals", `${part.url}@2 sub`, ".");
      await library.run("propset", "svn:keywords", "Id", "ü.txt");
    }
    const commit = await library.commit({});
    await library.commit({ "later.txt": "" });
    const home = await sandbox.folder("home");
    await home.write(
      ".gitconfig",
      '[core]\nautocrlf=true\nsymlinks=false\n[filter "up"]\nsmudge=rev\n',
    );
    await home.write(
      ".hgrc",
      "[decode]\n**.txt = pipe: rev\n[extensions]\nkeyword=\n[keyword]\n**=\n",
    );

    const taken = await take(home, library, commit.slice(0, 10));
    const files = Object.entries(taken.files).filter(([name]) => !/^\.(git|hg)\w+$/.test(name));
    expect(Object.fromEntries(files)).toEqual({
      "ü.txt": "100644 $Id$\n",
      run: "100755 x",
      link: "120777 run",
      "sub/p.txt": protocol === "svn" ? "100644 part\r\n" : "100644 part\n",
      "sub/run": "100755 x",
      "sub/link": "120777 run",
    });
    expect(taken).toMatchObject({ commit, warnings: [] });
    await sources.remove(".");
    expect(await take(home, library, "v1", { locked: commit, env: { PATH: "" } })).toEqual(taken);
  },
);

test("a locked commit outlasts its tag, behind a login", async ({ sandbox, sources, apache }) => {
  const library = await sources.git("lib");
  await library.run("tag", "--annotate", "--message=One", "v1");
  const server = await apache({ ann: "pw" });
  const env = { WS_CREDENTIALS_CORP_USERNAME: "ann", WS_CREDENTIALS_CORP_PASSWORD: "pw" };
  const remote = { url: server.urlOf(library), env };
  const [home, other] = [await sandbox.folder("home"), await sandbox.folder("home")];
  await expect(take(home, library, "v1", { ...remote, offline: true })).rejects.toMatchObject({
    code: "offline.missing",
  });
  const [first, twin] = await Promise.all([1, 2].map(() => take(home, library, "v1", remote)));
  expect([first.commit, twin]).toEqual([library.revision, first]);

  await library.commit({ big: "version https://git-lfs.github.com/spec/v1\n" });
  await library.run("tag", "--force", "v1");
  expect(await take(other, library, "v1", { ...remote, locked: first.commit })).toEqual(first);
  expect(await take(home, library, "main", remote)).toMatchObject({
    commit: library.revision,
    warnings: [expect.stringContaining("Git LFS: big")],
  });
  await expect(take(home, library, "v2", remote)).rejects.toThrow('has no revision "v2"');

  const part = await sources.git("part");
  await library.run("-c", "protocol.file.allow=always", "submodule", "add", part.url, "sub");
  await library.commit({});
  await expect(take(home, library, "main", remote)).rejects.toThrow(/^submodule sub: .* may not/);
});
