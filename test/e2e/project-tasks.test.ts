import { expect } from "vitest";
import { declareSources, project, test } from "../support/source-fixtures.ts";
import { protocols } from "../support/source-repository.ts";

/** Notes its folder and the step in the root's log, and fails in the folder `base`. */
const step = (name, onFailure?) => ({
  invoke: [
    process.execPath,
    "-e",
    `const here = path.basename(process.cwd());
     fs.appendFileSync(process.env.LOG, " ${name}:" + here);
     process.exitCode = ${onFailure !== undefined} && here === "base" ? 3 : 0`,
  ],
  onFailure,
});

test("tasks run in dependency order, with each way of failing", async ({ sources, workspace }) => {
  const base = await sources.git("base");
  const lib = await sources.git("lib", project({ "../base": base.entry() }));
  const modes = ["failImmediately", "failAtEnd", "ignoreFailures"];
  const sourceDependencyTasks = {
    ...Object.fromEntries(modes.map((mode) => [mode, [step("a", mode), step("b")]])),
    verify: step("own"),
  };
  await declareSources(
    workspace,
    { lib: lib.entry(), base: base.entry() },
    { sourceDependencyTasks },
  );
  workspace.env.LOG = workspace.path("log");
  await workspace.ok("fetch");
  const run = async (...args) => {
    await workspace.write("log", "");
    return { ...(await workspace.run(...args)), log: (await workspace.read("log")).trim() };
  };

  expect(await run("failImmediately")).toMatchObject({ code: 1, log: "a:base" });
  const atEnd = await run("failAtEnd");
  expect(atEnd).toMatchObject({ code: 1, log: "a:base a:lib a:workspace" });
  expect(atEnd.stdout).toMatch(/failed \(exit code 3\).*ok.*skipped/s);
  expect(await run("ignoreF")).toMatchObject({
    code: 0,
    log: "a:base a:lib a:workspace b:base b:lib b:workspace",
  });
  expect(await run("lib:verify")).toMatchObject({ code: 0, log: "own:base own:lib" });
  expect(await run("verify", "--dry-run")).toMatchObject({ code: 0, log: "" });
  expect((await workspace.ok("tasks")).stdout).toContain("ignoreFailures");
});

test("status shows each checkout, its changes, and broken links", async ({
  repo,
  sources,
  workspace,
}) => {
  await repo.add("org:zlib:1", { "zlib.h": "" });
  const made = await Promise.all(protocols.map((protocol) => sources.create(protocol, protocol)));
  const entries = Object.fromEntries(made.map((each) => [each.name, each.entry()]));
  const packedDependencies = Object.fromEntries(
    protocols.map((it) => [`${it}/dep/zlib`, "org:zlib:1"]),
  );
  await declareSources(workspace, entries, {
    repositories: [{ ivy: repo.dir }],
    packedDependencies,
  });
  const status = async () => JSON.parse((await workspace.ok("status", "--json")).stdout);
  expect((await status()).checkouts.map(({ drift }) => drift)).toEqual(
    protocols.map(() => ["is missing"]),
  );

  await workspace.ok("fetch");
  expect(await status()).toMatchObject({
    checkouts: made.map(({ protocol, revision }) => ({
      path: protocol,
      protocol,
      revision,
      localChanges: false,
      drift: [],
    })),
    brokenLinks: [],
  });

  for (const protocol of protocols) await workspace.write(`${protocol}/name.txt`, "edited");
  await workspace.cache.remove("trees");
  const { stdout } = await workspace.ok("status");
  for (const protocol of protocols) {
    expect(stdout).toMatch(
      new RegExp(`^${protocol} +${protocol} .* modified .*sources/${protocol}`, "m"),
    );
    expect(stdout).toMatch(new RegExp(`^${protocol}/dep/zlib +link +broken`, "m"));
  }
});

test("add and remove keep the rest of the manifest, and the checkout", async ({
  sources,
  workspace,
}) => {
  const lib = await sources.git("lib");
  const original = "\uFEFF# Ours\r\nname:   app  # aligned\r\n";
  await workspace.write("ws.yaml", original);

  await workspace.ok("add", `${lib.url}@${lib.revision}`);
  await workspace.ok("fetch");
  await workspace.ok("add", "org:zlib:1.+");
  expect(await workspace.read("ws.yaml")).toContain(
    "packedDependencies:\r\n  dep/zlib: org:zlib:1.+\r\n",
  );
  expect((await workspace.run("add", "org:zlib:2")).code).toBe(2);
  expect((await workspace.run("add", "org:zlib")).code).toBe(2);
  expect((await workspace.run("remove", "dep/zlob")).stderr).toContain('"dep/zlib"');

  await workspace.ok("remove", "dep/zlib");
  await workspace.ok("remove", "lib/");
  expect(await workspace.read("ws.yaml")).toBe(
    `${original}\r\nsourceDependencies:\r\n\r\npackedDependencies:\r\n`,
  );
  expect((await workspace.ok("fetch")).stderr).toContain("its checkout stays");
  expect(await workspace.read("lib/name.txt")).toBe("lib");
});
