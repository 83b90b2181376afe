import { describe, expect } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { noise } from "../support/bytes.ts";
import { test } from "../support/fixtures.ts";

const zlib = { "dep/zlib": "org:zlib:1.0" };
const escapeCode = "\u001b[";
const colourCode = new RegExp(`\u001b${String.raw`\[[\d;]*m`}`);

test.beforeEach(async ({ repo, workspace }) => {
  await repo.add("org:zlib:1.0", { "zlib.h": "one" });
  await workspace.declare(repo, zlib);
});

describe("task names", () => {
  test.for(["fetchAllDependencies", "fetch", "fAD", "fetchAll"])(
    "%s fetches",
    async (name, { workspace }) => {
      await workspace.ok(name);
      expect(await workspace.read("dep/zlib/zlib.h")).toBe("one");
    },
  );

  test("chained tasks run in order, and one with arguments comes last", async ({ workspace }) => {
    const { stdout } = await workspace.ok("fAD", "deleteLinks", "why", "zlib");
    expect(await workspace.exists("ws.lock")).toBe(true);
    expect(await workspace.exists("dep/zlib")).toBe(false);
    expect(stdout).toContain("org:zlib:1.0");
  });

  test("a task that fails stops the chain", async ({ repo, workspace }) => {
    await workspace.ok("fetch");
    await workspace.declare(repo, { ...zlib, "dep/png": "org:png:1.0" });
    await workspace.fails("fetch", "deleteLinks");
    expect(await workspace.read("dep/zlib/zlib.h")).toBe("one");
  });

  test("an ambiguous name lists the candidates", async ({ workspace }) => {
    const { code, stderr } = await workspace.run("depend");
    expect(code).toBe(2);
    expect(stderr).toContain("dependencies");
    expect(stderr).toContain("dependencyInsight");
  });

  test("a misspelt name suggests the right one, before any task runs", async ({ workspace }) => {
    const { code, stderr } = await workspace.run("fetch", "verfiy");
    expect(code).toBe(2);
    expect(stderr).toMatch(/^error: .*verfiy[\s\S]*verify/);
    expect(await workspace.tree()).toEqual(["ws.yaml"]);
  });
});

describe("exit codes", () => {
  test.for([
    [["fetch", "--ofline"], "--ofline"],
    [["fetch", "--max-workers", "many"], "many"],
    [["fetch", "--max-workers", "0"], "--max-workers"],
    [["fetch", "-p", "no-such-folder"], "no-such-folder"],
    [["dependencyInsight"], "--dependency"],
  ] as const)("2 for ws %j", async ([args, culprit], { workspace }) => {
    const { code, stdout, stderr } = await workspace.run(...args);
    expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
    expect(stderr).toMatch(/^error: /);
    expect(stderr).toContain(culprit);
  });

  test("2 outside any workspace, with a hint", async ({ workspace }) => {
    await workspace.remove("ws.yaml");
    const { code, stderr } = await workspace.run("fetch");
    expect(code).toBe(2);
    expect(stderr).toMatch(/^error: .*ws\.yaml[\s\S]*^hint: .*init/m);
  });

  test("1 when the work fails; --stacktrace says where", async ({ repo, workspace }) => {
    await workspace.declare(repo, { "dep/png": "org:png:1.0" });
    const { stdout, stderr } = await workspace.fails("fetch");
    expect(stdout).toBe("");
    expect(stderr).toMatch(/^error: .*org:png:1\.0[\s\S]*^hint: /m);
    expect((await workspace.fails("fetch", "--stacktrace")).stderr).toMatch(/^\s+at /m);
  });

  test.skipIf(process.platform === "win32")("130 on Ctrl-C", async ({ repo, workspace, serve }) => {
    const silent = await serve(repo, () => {});
    await workspace.declare(silent.url, zlib);
    const fetch = workspace.spawn("fetch");
    await expect.poll(() => silent.requests.length).toBeGreaterThan(0);
    fetch.kill("SIGINT");
    expect((await fetch.result).code).toBe(130);
  });
});

describe("where it works", () => {
  test("in any folder inside the workspace", async ({ workspace }) => {
    await workspace.declare("../repo", zlib);
    await workspace.write("src/deep/main.c", "");
    await workspace.with({ cwd: "src/deep" }).ok("fetch");
    expect(await workspace.tree()).toEqual([
      "dep/zlib/zlib.h",
      "src/deep/main.c",
      "ws.lock",
      "ws.yaml",
    ]);
  });

  test.for(["-p", "--project-dir"])("%s starts elsewhere", async (option, { workspace }) => {
    await workspace.with({ cwd: ".." }).ok(option, "workspace", "fetch");
    expect(await workspace.read("dep/zlib/zlib.h")).toBe("one");
  });

  test("the home is ~/.ws, or WS_HOME, or -g", async ({ sandbox, workspace }) => {
    const cachedIn = async (home: string) =>
      (await sandbox.tree(home)).some((file) => file.endsWith("/zlib.h"));
    await workspace.with({ env: { WS_HOME: undefined } }).ok("fetch");
    expect(await cachedIn("user/.ws")).toBe(true);
    await workspace.ok("fetch", "-g", "../other-home");
    expect([await cachedIn("other-home"), await cachedIn("home")]).toEqual([true, false]);
    await workspace.ok("fetch");
    expect(await cachedIn("home")).toBe(true);
  });
});

test("each source of a property beats those below it", async ({ repo, workspace }) => {
  for (const version of ["2", "3", "4", "5"]) {
    await repo.add(`org:zlib:${version}`, { "zlib.h": version });
  }
  const fetched = async (...args: string[]) => {
    await workspace.ok("fetch", ...args);
    return workspace.read("dep/zlib/zlib.h");
  };
  await workspace.declare(repo, { "dep/zlib": "org:zlib:${v}" }, { properties: { v: "${env.V}" } });
  workspace.env.V = "1.0";
  expect(await fetched()).toBe("one");
  workspace.env.V = "2";
  expect(await fetched()).toBe("2");
  await workspace.write(`${workspace.home}/config.yaml`, "properties: { v: 3 }");
  expect(await fetched()).toBe("3");
  await workspace.write("ws.user.yaml", "properties: { v: 4 }");
  expect(await fetched()).toBe("4");
  expect(await fetched("-Pv=5")).toBe("5");
  expect(await fetched()).toBe("4");
});

describe("output", () => {
  test("a pipe gets plain lines, and stdout only the summary", async ({ workspace }) => {
    const first = await workspace.ok("fetch");
    expect(first.stdout).toMatch(/^.*\b1 module\b.*\n$/);
    expect(first.stdout + first.stderr).not.toContain(escapeCode);
    expect(first.stdout + first.stderr).not.toContain("\r");
    const second = await workspace.ok("fetch");
    expect(second.stdout).toMatch(/^.*up to date.*\n$/i);
    expect(second.stderr).toBe("");
  });

  test("a pipe never gets a prompt", async ({ repo, workspace, serve }) => {
    const challenge = { "www-authenticate": 'Basic realm="repository"' };
    const { url } = await serve(repo, ({ reply }) => reply(401, "", challenge));
    await workspace.declare({ ivy: url, credentials: "Corp" }, zlib);
    const { stdout, stderr } = await workspace.fails("fetch");
    expect(stdout).toBe("");
    expect(stderr).toContain("WS_CREDENTIALS_CORP_");
  });

  test("-q prints errors and nothing else", async ({ repo, workspace }) => {
    const silence = { code: 0, stdout: "", stderr: "" };
    expect(await workspace.run("-q", "fetch")).toEqual(silence);
    expect(await workspace.run("-q", "fetch")).toEqual(silence);
    await workspace.declare(repo, { "dep/png": "org:png:1.0" });
    expect((await workspace.fails("-q", "fetch")).stderr).toContain("org:png:1.0");
  });

  test("--json makes the summary an object, also with nothing to do", async ({ workspace }) => {
    const first = JSON.parse((await workspace.ok("fetch", "--json")).stdout);
    const second = JSON.parse((await workspace.ok("fetch", "--json")).stdout);
    expect(Object.keys(second).sort()).toEqual(Object.keys(first).sort());
    expect(second).not.toEqual(first);
  });
});

// util-linux's `script` runs a command on a terminal of its own.
describe.runIf(process.platform === "linux")("on a terminal", () => {
  const launcher = ["bash", "-c", 'exec script -qec "stty cols 80; ${*@Q}" /dev/null', "bash"];
  const env = { SHELL: "/bin/bash", TERM: "xterm" };

  test("a download shows its bytes and rate as it runs", async ({ repo, workspace, serve }) => {
    const { zip } = await repo.add("org:zlib:1.0", { "zlib.a": noise(4_000_000) });
    const server = await serve(repo);
    const halfSent = new Promise<() => void>((resolve) => {
      server.script = async ({ path, attempt, sendFile, sendHalf, hangUp }) =>
        path === zip && attempt === 1 ? sendHalf().then(() => resolve(hangUp)) : sendFile();
    });
    await workspace.declare(server.url, zlib);

    const fetch = workspace.with({ launcher, env }).spawn("fetch");
    await expect.poll(() => fetch.output.stdout).toMatch(/\d MB.*B\/s/);
    expect(fetch.output.stdout).toContain("zlib");
    (await halfSent)();

    const { code, stdout } = await fetch.result;
    expect(code).toBe(0);
    expect(stdout).toContain(escapeCode);
  });

  test("errors are in colour, unless NO_COLOR is set", async ({ workspace }) => {
    const coloured = await workspace.with({ launcher, env }).run("verfiy");
    const plain = await workspace.with({ launcher, env: { ...env, NO_COLOR: "1" } }).run("verfiy");
    expect(coloured.stdout).toMatch(colourCode);
    expect(plain.stdout).toContain("error: ");
    expect(plain.stdout).not.toMatch(colourCode);
  });
});

describe("without a workspace", () => {
  test.beforeEach(({ workspace }) => workspace.remove("ws.yaml"));

  test("--version is the package's", async ({ workspace }) => {
    expect((await workspace.ok("--version")).stdout).toContain(manifest.version);
  });

  test("--help has the options and examples", async ({ workspace }) => {
    const { stdout } = await workspace.ok("--help");
    for (const option of ["--project-dir", "--home", "-P", "--offline", "--locked", "--dry-run"]) {
      expect(stdout).toContain(option);
    }
    expect(stdout).toMatch(/examples[\s\S]*ws f/i);
  });

  test("--help after a task explains that task", async ({ workspace }) => {
    const { stdout } = await workspace.ok("verify", "--help");
    expect(stdout).toContain("--repair");
  });

  test("tasks lists each task with what it does", async ({ workspace }) => {
    const { stdout } = await workspace.ok("tasks");
    const fetching = ["fetchAllDependencies", "rebuildLinks", "deleteLinks", "update"];
    const others = ["dependencies", "dependencyInsight", "verify", "init", "tasks"];
    for (const name of [...fetching, ...others]) {
      expect(stdout).toMatch(new RegExp(`^\\s*${name}\\b.* \\w+ \\w+`, "m"));
    }
  });

  test("init writes a manifest that fetches as it is", async ({ workspace }) => {
    expect((await workspace.ok("init")).stdout).toContain("ws.yaml");
    expect((await workspace.ok("fetch")).stderr).toBe("");
  });

  test("init --dry-run writes nothing", async ({ workspace }) => {
    await workspace.ok("init", "--dry-run");
    expect(await workspace.tree()).toEqual([]);
  });
});

test("init never overwrites a manifest", async ({ workspace }) => {
  const before = await workspace.contents();
  const { code, stderr } = await workspace.run("init");
  expect(code).not.toBe(0);
  expect(stderr).toMatch(/^error: .*ws\.yaml/);
  expect(await workspace.contents()).toEqual(before);
});
