import { EventEmitter, once } from "node:events";
import fs from "node:fs/promises";
import { describe, expect } from "vitest";
import { noise } from "../support/bytes.ts";
import { test } from "../support/fixtures.ts";

const zlib = { "dep/zlib": "org:zlib:1.0" };
const header = { "zlib.h": "one" };
const isWindows = process.platform === "win32";

function manyHeaders(count: number): Record<string, string> {
  const names = Array.from({ length: count }, (_, index) => `include/${index}.h`);
  return Object.fromEntries(names.map((name) => [name, `// ${name}\n`]));
}

test.beforeEach(async ({ repo, workspace }) => {
  await repo.add("org:zlib:1.0", header);
  await workspace.declare(repo, zlib);
});

test("eight fetches share an empty cache, and a reader sees only whole files", async ({
  repo,
  workspace,
  nginx,
}) => {
  const text = "#define ZLIB\n".repeat(100_000);
  await repo.add("org:zlib:1.0", { ...manyHeaders(300), "zlib.h": text });
  const { url } = await nginx(repo);
  const four = await Promise.all(Array.from({ length: 4 }, () => workspace.another()));
  for (const each of four) await each.declare(url, zlib);

  let running = true;
  const fetches = Promise.all([...four, ...four].map((each) => each.ok("fetch"))).finally(() => {
    running = false;
  });
  const readers = four.map(async (each) => {
    await expect.poll(async () => !running || (await each.exists("dep/zlib"))).toBe(true);
    do expect((await each.read("dep/zlib/zlib.h")).length).toBe(text.length);
    while (running);
  });
  await Promise.all([fetches, ...readers]);

  for (const each of four) expect(await each.tree("dep/zlib")).toHaveLength(301);
  expect(await workspace.cache.tree("tmp")).toEqual([]);
});

describe.skipIf(isWindows).for([
  ["SIGKILL", 137],
  ["SIGINT", 130],
] as const)("after %s", ([signal, code]) => {
  test("in a download, the next run ends like an undisturbed one", async ({
    repo,
    workspace,
    serve,
  }) => {
    const { zip } = await repo.add("org:zlib:1.0", { "libz.a": noise(500_000).toString("hex") });
    const progress = new EventEmitter();
    const server = await serve(repo, ({ path, attempt, sendFile, sendHalf }) =>
      path === zip && attempt === 1 ? sendHalf().then(() => progress.emit("half")) : sendFile(),
    );
    const undisturbed = await workspace.another({ home: "other-home" });
    for (const each of [workspace, undisturbed])
      await each.declare(server.url, zlib, { name: "a" });

    const fetch = workspace.spawn("fetch");
    await once(progress, "half");
    fetch.kill(signal);
    expect((await fetch.result).code).toBe(code);
    expect(await workspace.tree()).toEqual(["ws.yaml"]);

    await Promise.all([workspace.ok("fetch"), undisturbed.ok("fetch")]);
    expect(await workspace.contents()).toEqual(await undisturbed.contents());
  });

  test("in an unpack, the next run gives the whole tree", async ({ repo, workspace }) => {
    const files = manyHeaders(3000);
    await repo.add("org:zlib:1.0", files);
    const hasBegun = async () => (await workspace.cache.tree()).some((it) => it.endsWith(".h"));

    const fetch = workspace.spawn("fetch");
    await expect.poll(hasBegun, { interval: 1 }).toBe(true);
    fetch.kill(signal);
    await fetch.result;
    expect([0, 3000]).toContain((await workspace.tree("dep/zlib")).length);

    await workspace.ok("fetch");
    expect(await workspace.contents("dep/zlib")).toEqual(files);
  });
});

describe("the workspace's lock", () => {
  test.skipIf(isWindows)("is taken from another host that had our PID", async ({ workspace }) => {
    const plantLock = `mkdir .ws
      echo '{ "pid": '$$', "host": "elsewhere", "space": "other" }' > .ws/lock
      touch -t 202001010000 .ws/lock
      exec "$@"`;

    await workspace.with({ launcher: ["sh", "-c", plantLock, "sh"] }).ok("fetch");

    expect(await workspace.contents("dep/zlib")).toEqual(header);
    expect(await workspace.exists(".ws/lock")).toBe(false);
  });

  test("is taken from an owner that died before it wrote its name", async ({ workspace }) => {
    await workspace.write(".ws/lock", "");
    await fs.utimes(workspace.path(".ws/lock"), 0, 0);

    await workspace.ok("fetch");

    expect(await workspace.contents("dep/zlib")).toEqual(header);
  });

  test("is waited for aloud while its owner lives, and taken when it dies", async ({
    repo,
    workspace,
    serve,
  }) => {
    const server = await serve(repo, ({ path, attempt, sendFile }) =>
      path.endsWith(".zip") && attempt === 1 ? undefined : sendFile(),
    );
    await workspace.declare(server.url, zlib);
    const owner = workspace.spawn("fetch");
    await expect.poll(() => server.requests.some(({ path }) => path.endsWith(".zip"))).toBe(true);

    const waiter = workspace.spawn("fetch");
    await expect.poll(() => waiter.output.stderr).toMatch(/waiting/i);
    expect(waiter.output.stderr).toContain(String(owner.pid));
    owner.kill("SIGKILL");

    expect(await waiter.result).toMatchObject({ code: 0 });
    expect(await workspace.contents("dep/zlib")).toEqual(header);
  });
});

describe("a cache that takes no more", () => {
  test.for<[string, Buffer]>([
    ["a download", noise(2_000_000)],
    ["an unpack", Buffer.alloc(2_000_000)],
  ])(
    "a full disk in %s is one error and keeps no half",
    async ([, library], { repo, workspace, nginx, tools }) => {
      tools.needNamespaces();
      await repo.add("org:zlib:1.0", { ...header, "libz.a": library });
      await workspace.declare((await nginx(repo)).url, zlib);
      // Only this run sees the small disk. What it leaves there is copied to the real home.
      const onSmallDisk = `mkdir ../small && mount -t tmpfs -o size=1m tmpfs ../small
      WS_HOME="$PWD/../small" "$@"; code=$?
      cp -a ../small/. "$WS_HOME"; exit $code`;

      const launcher = ["unshare", "-rm", "sh", "-c", onSmallDisk, "sh"];
      const { stderr } = await workspace.with({ launcher }).fails("fetch");

      expect(stderr.match(/^error: /gm)).toHaveLength(1);
      expect(stderr).toMatch(/space|full/);
      expect(await workspace.cache.tree("tmp")).toEqual([]);
      expect(await workspace.cache.tree("trees")).toEqual([]);
      await workspace.ok("fetch");
      expect((await workspace.bytes("dep/zlib/libz.a")).equals(library)).toBe(true);
    },
  );

  test.skipIf(isWindows)("a read-only home is one error", async ({ workspace, tools }) => {
    await fs.chmod(workspace.home, 0o555);
    // Root obeys permissions only once it gives up the right to override them.
    const isRoot = process.getuid?.() === 0;
    const launcher = isRoot ? [tools.need("setpriv"), "--bounding-set=-dac_override"] : [];

    const { stderr } = await workspace.with({ launcher }).fails("fetch");

    expect(stderr.match(/^error: /gm)).toHaveLength(1);
    expect(stderr).toContain(workspace.home);
    expect(stderr).toMatch(/^hint: /m);
    expect(await workspace.tree()).toEqual(["ws.yaml"]);
  });
});

describe("a damaged cache", () => {
  test("verify names a file edited through a link, and mends it", async ({ workspace }) => {
    await workspace.ok("fetch");
    await fs.chmod(workspace.path("dep/zlib/zlib.h"), 0o644);
    await workspace.write("dep/zlib/zlib.h", "two");

    const { code, stdout, stderr } = await workspace.run("verify");
    expect(stdout + stderr).toContain("zlib.h");
    expect(code).toBe(1);

    await workspace.ok("verify", "--repair");
    expect(await workspace.contents("dep/zlib")).toEqual(header);
    await workspace.ok("verify");
  });

  test.for([".", "trees"])(
    "a fetch restores a deleted cache/v1/%s",
    async (part, { workspace }) => {
      await workspace.ok("fetch");
      await workspace.cache.remove(part);

      await workspace.ok("fetch");

      expect(await workspace.contents("dep/zlib")).toEqual(header);
    },
  );

  test.for(["downloads", "index"])(
    "garbage in %s is replaced",
    async (part, { repo, workspace, nginx }) => {
      await workspace.declare((await nginx(repo)).url, zlib);
      await workspace.ok("fetch");
      await workspace.cache.remove("trees");
      for (const file of await workspace.cache.tree(part)) {
        await workspace.cache.remove(`${part}/${file}`);
        await workspace.cache.write(`${part}/${file}`, "garbage");
      }

      await workspace.ok("fetch");

      expect(await workspace.contents("dep/zlib")).toEqual(header);
    },
  );
});

describe("the user's work is never lost", () => {
  test.for(["dep/zlib", "dep/zlib/mine.h", "dep"])(
    "a file at %s stands in the way of a link",
    async (file, { workspace }) => {
      await workspace.write(file, "mine");

      const { stderr } = await workspace.fails("fetch");

      expect(stderr).toMatch(file === "dep" ? /\bdep\b/ : /dep[\\/]zlib/);
      expect(await workspace.read(file)).toBe("mine");
    },
  );

  test.for(["zlib.h", "added.h"])(
    "an edit to %s stops the upgrade of an unpackToCache: false folder",
    async (file, { repo, workspace }) => {
      const use = (dependency: string) =>
        workspace.declare(repo, { "dep/zlib": { dependency, unpackToCache: false } });
      await repo.add("org:zlib:2.0", { "zlib.h": "two" });
      await use("org:zlib:1.0");
      await workspace.ok("fetch");
      await workspace.remove(`dep/zlib/${file}`);
      await workspace.write(`dep/zlib/${file}`, "own");
      await use("org:zlib:2.0");

      const { stderr } = await workspace.fails("fetch");

      expect(stderr).toContain(file);
      expect(await workspace.contents("dep/zlib")).toEqual({ ...header, [file]: "own" });
    },
  );
});

test("OpenCV and opencv stay apart, even in a cache that ignores case", async ({
  repo,
  workspace,
}) => {
  const second = await repo.another();
  await repo.add("org:OpenCV:1.0", { "cv.h": "upper" });
  await second.add("org:opencv:1.0", { "cv.h": "lower" });
  await workspace.declare([repo, second], { upper: "org:OpenCV:1.0", lower: "org:opencv:1.0" });

  await workspace.ok("fetch");

  expect(await workspace.read("upper/cv.h")).toBe("upper");
  expect(await workspace.read("lower/cv.h")).toBe("lower");
  const folded = (await workspace.cache.tree()).map((file) => file.toLowerCase());
  expect(folded).toEqual([...new Set(folded)]);
});

test("a workspace moves to a path with spaces and accents", async ({ repo, workspace }) => {
  const before = await workspace.another({ home: "Zoë's 100% home" });
  const after = await before.another({ name: "Mes projets/été #2" });
  const links = [{ at: "en-têtes", to: "dép/z lib" }];
  await before.declare(repo, { "dép/z lib": "org:zlib:1.0", old: "org:zlib:1.0" }, { links });
  await before.ok("fetch");
  await after.remove(".");
  await fs.rename(before.dir, after.dir);
  await after.declare(repo, { "dép/z lib": "org:zlib:1.0" }, { links });

  await after.ok("fetch");

  expect(await after.contents("en-têtes")).toEqual(header);
  expect(await after.exists("old")).toBe(false);
});
