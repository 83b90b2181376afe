import { createHash } from "node:crypto";
import { chmod, mkdir, symlink } from "node:fs/promises";
import { expect } from "vitest";
import { stringify } from "yaml";
import { settingsFrom } from "../../src/cli/settings.ts";
import { everythingIn } from "../../src/formats/archive/zip/disk-items.ts";
import { BinaryCache } from "../../src/native/third-party/binary-cache.ts";
import { Session } from "../../src/session/session.ts";
import type { Settings } from "../../src/session/settings.ts";
import { loadWorkspace } from "../../src/workspace/load.ts";
import { test as base } from "../support/fixtures.ts";
import { Folder } from "../support/folder.ts";
import { nexus } from "../support/repository-managers.ts";

const ID = { group: "thirdparty", name: "zlib", version: "1.3" };
const KEY = "a".repeat(64);
const OTHER_KEYS = ["b", "c"].map((digit) => digit.repeat(64));
const STEM = `ws-binaries-v1/zlib/1.3-${"a".repeat(32)}`;
const ZIP = `${STEM}/zlib-1.3-${"a".repeat(32)}.zip`;

interface Machine {
  warnings: string[];
  pushes: boolean | undefined;
  /** The tree that it got, if any. */
  download(key?: string): Promise<Folder | undefined>;
  /** Pushes a tree, or one whose only file has this text. */
  upload(tree: Folder | string, key?: string): Promise<void>;
}

type Open = (binaryCache: object | undefined, settings?: Partial<Settings>) => Promise<Machine>;

const test = base.extend<{ machine: Open }>({
  machine: ({ workspace, sandbox }, use) =>
    use(async (binaryCache, more = {}) => {
      await workspace.write("ws.yaml", stringify({ name: "app", binaryCache }));
      const env = { WS_HTTP_RETRY_DELAY: "0.001", ...more.env };
      const usual = settingsFrom({ projectDir: workspace.dir, home: workspace.home }, env);
      const warnings: string[] = [];
      const session = new Session({ ...usual, ...more, env }, (event) => {
        if (event.type === "warning") warnings.push([event.message, event.details].join(": "));
      });
      sandbox.defer(() => session.dispose());
      const loaded = await loadWorkspace(session, workspace.dir);
      const cache = new BinaryCache(session, loaded);
      return {
        warnings,
        pushes: loaded.root.binaryCache?.push,
        async download(key = KEY) {
          const into = new Folder(loaded.cache.temporaryPath());
          const found = await cache.download(ID, key, into.dir);
          expect(await into.exists(".")).toBe(found);
          return found ? into : undefined;
        },
        async upload(tree, key = KEY) {
          const folder = typeof tree === "string" ? await sandbox.folder("tree") : tree;
          if (typeof tree === "string") await folder.write("file", tree);
          await cache.upload(ID, key, folder.dir);
        },
      };
    }),
});

const textIn = (tree: Folder | undefined) => tree?.read("file");

test.for(["ivy", "maven"])(
  "a tree comes back whole from nginx, as a module of %s",
  async (kind, { machine, sandbox, nginx, repo, workspace }) => {
    const { url } = await nginx(repo, { webdav: true, users: { ci: "secret" } });
    const tree = await sandbox.folder("tree");
    await tree.write("bin/tool", "program");
    await tree.write("lib/libz.so.1", "library");
    await chmod(tree.path("bin/tool"), 0o555);
    await symlink("libz.so.1", tree.path("lib/libz.so"));
    await mkdir(tree.path("share/empty"), { recursive: true });
    const env = { WS_CREDENTIALS_TEAM_USERNAME: "ci", WS_CREDENTIALS_TEAM_PASSWORD: "secret" };
    const spec = { [kind]: url, credentials: "Team" };
    const reader = await machine(spec, { env });
    const pusher = await machine({ ...spec, push: true }, { env });

    await reader.upload(tree);
    expect(await reader.download()).toBeUndefined();
    await pusher.upload(tree);
    const got = await reader.download();

    const shape = (it?: Folder) =>
      everythingIn(it?.dir ?? "").map(({ path, kind, size }) => [path, kind, size]);
    expect(shape(got)).toEqual(shape(tree));
    expect([...reader.warnings, ...pusher.warnings]).toEqual([]);
    const stranger = await machine({ [kind]: url });
    for (const key of [KEY, ...OTHER_KEYS]) await stranger.download(key);
    expect(stranger.warnings).toEqual([expect.stringContaining("401")]);

    await workspace.declare({ [kind]: repo.dir }, { z: STEM.replaceAll("/", ":") });
    await workspace.ok("fetch");
    expect(await workspace.read("z/lib/libz.so")).toBe("library");
  },
);

test("no changed, cut or foreign zip is taken, and a pusher mends it", async ({
  machine,
  repo,
}) => {
  const spec = { ivy: repo.dir, push: true };
  const first = await machine(spec);
  const nearKey = `${"a".repeat(63)}b`;
  await first.upload("good");
  const good = await repo.bytes(ZIP);
  expect(await first.download(nearKey)).toBeUndefined();

  const second = await machine(spec, { offline: true });
  for (let at = 0; at < good.length; at += 3) {
    await repo.write(
      ZIP,
      good.map((byte, index) => (index === at ? byte ^ 1 : byte)),
    );
    expect(await second.download()).toBeUndefined();
    await repo.write(ZIP, good.subarray(0, at));
    expect(await second.download()).toBeUndefined();
  }
  await repo.remove(ZIP);
  expect(await second.download()).toBeUndefined();
  expect(second.warnings).toEqual([expect.stringContaining("is damaged")]);

  await second.upload("mended");
  expect(await textIn(await second.download())).toBe("mended");
});

test("the zip guards hold for an entry with a right sum", async ({ machine, repo, sandbox }) => {
  const pusher = await machine({ ivy: repo.dir, push: true });
  const tree = await sandbox.folder("tree");
  await symlink("/etc", tree.path("link"));
  await pusher.upload(tree);
  expect(pusher.warnings).toEqual([expect.stringContaining("link leads out")]);

  await tree.remove("link");
  await tree.write("xx/file", "");
  await pusher.upload(tree);
  const text = (await repo.bytes(ZIP)).toString("latin1").slice(0, -64);
  const body = Buffer.from(text.replaceAll("xx/file", "../file"), "latin1");
  await repo.write(
    ZIP,
    Buffer.concat([body, Buffer.from(createHash("sha256").update(body).digest("hex"))]),
  );
  expect(await pusher.download()).toBeUndefined();
  expect(pusher.warnings[1]).toContain("leads out of its folder");
});

test.for(["nginx", "folder"])(
  "of two that push at once to %s, one is taken whole",
  async (kind, { machine, repo, nginx }) => {
    const ivy = kind === "nginx" ? (await nginx(repo, { webdav: true })).url : repo.dir;
    const [one, two] = [await machine({ ivy, push: true }), await machine({ ivy, push: true })];

    await Promise.all([one.upload("one"), two.upload("two")]);

    expect(["one", "two"]).toContain(await textIn(await one.download()));
    expect([...one.warnings, ...two.warnings]).toEqual([]);
  },
);

test("on a server that never overwrites, a cut-off push is finished and damage mended", async ({
  machine,
  repo,
  serve,
}) => {
  const server = await serve(repo, async (exchange) => {
    if (exchange.method !== "DELETE") return nexus(repo)(exchange);
    await repo.remove(exchange.path);
    exchange.reply(204);
  });
  const pusher = await machine({ ivy: server.url, push: true });
  await pusher.upload("first");
  for (const file of await repo.tree()) if (file.includes("/ivy-")) await repo.remove(file);

  expect(await pusher.download()).toBeUndefined();
  await pusher.upload("second");
  expect(await textIn(await pusher.download())).toBe("first");
  expect(pusher.warnings).toEqual([]);

  await repo.write(ZIP, "damaged");
  await pusher.download();
  await pusher.upload("third");
  expect(await textIn(await pusher.download())).toBe("third");
  expect(pusher.warnings).toHaveLength(1);
});

test.for([
  { fault: "silence", status: 0, requests: 1 },
  { fault: "a long Retry-After", status: 503, requests: 1 },
  { fault: "403", status: 403, requests: 5 },
  { fault: "refused uploads", status: 404, requests: 5 },
])(
  "$fault is one warning for all libraries",
  async ({ status, requests }, { machine, repo, serve }) => {
    const server = await serve(
      repo,
      ({ reply }) => status && reply(status, "", { "retry-after": "50" }),
    );
    const spec = { ivy: server.url, push: true };
    const offline = await machine(spec, { offline: true });
    const online = await machine(spec, { env: status ? {} : { WS_HTTP_TIMEOUT: "0.2" } });

    for (const each of [offline, online]) {
      for (const key of [KEY, ...OTHER_KEYS]) {
        expect(await each.download(key)).toBeUndefined();
        await each.upload("text", key);
      }
    }

    expect([offline.warnings.length, online.warnings.length]).toEqual([0, 1]);
    expect(server.requests.filter(({ method }) => method !== "GET")).toHaveLength(requests);
  },
);

test("push follows CI, in whichever file the cache is named", async ({ machine, workspace }) => {
  const push = "${env.CI:-false}";
  const pushes = async (spec: object | undefined, CI?: string) =>
    (await machine(spec, { env: { CI } })).pushes;
  for (const CI of ["true", "True", "TRUE", "1", "woodpecker"])
    expect(await pushes({ ivy: "b", push }, CI)).toBe(true);
  for (const CI of [undefined, "", "0", "False"])
    expect(await pushes({ ivy: "b", push }, CI)).toBe(false);
  await expect(machine({ flatDir: "b" })).rejects.toThrow("one of ivy and maven");

  await new Folder(workspace.home).write(
    "config.yaml",
    stringify({ binaryCache: { ivy: "b", push } }),
  );
  expect(await pushes(undefined, "1")).toBe(true);
  await workspace.write("ws.user.yaml", "binaryCache: { push: false }");
  expect(await pushes(undefined, "1")).toBe(false);
  expect(await pushes({ ivy: "b", push }, "1")).toBe(false);
  await workspace.write("ws.user.yaml", "binaryCache: { maven: mine }");
  expect(await pushes({ ivy: "b", push }, "1")).toBe(false);
});
