// Who may take a lock or a scratch folder from whom. A process that is told that minutes pass, by
// the times that its files seem to have, saves these tests from waiting for them.
import fs from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { describe, expect } from "vitest";
import { test } from "../support/fixtures.ts";
import { type RunningProcess, startProcess } from "../support/process.ts";
import type { Sandbox } from "../support/sandbox.ts";

const HOUR = 3_600_000;
const library = buildSync({
  stdin: {
    contents: ["fs/lock", "fs/shared-lock", "fs/scratch", "process/programs"]
      .map((name) => `export * from "./${name}.ts";`)
      .join(""),
    resolveDir: fileURLToPath(new URL("../../src/platform", import.meta.url)),
  },
  bundle: true,
  platform: "node",
  write: false,
}).outputFiles[0].text;

const HOLD = "console.log('holding'); setInterval(() => {}, 1000);";
const OWNER = `ws.tryLock("lock"); ${HOLD}`;
/** The previous release named no boot and no start time. */
const OLD_OWNER = `fs.writeSync(fs.openSync("lock", "wx"), JSON.stringify({
  pid: process.pid, host: os.hostname(), space: fs.readlinkSync("/proc/self/ns/pid") })); ${HOLD}`;
const CONTAINER = ["unshare", "-rpf", "--mount-proc", "--kill-child"];

const clockAhead = (ms: number): string =>
  `{ const Real = Date; globalThis.Date = class extends Real {
    constructor(at = Real.now() + ${ms}) { super(at); } static now() { return Real.now() + ${ms}; }
  }; }`;
const silentFor = (ms: number): string =>
  `{ const real = fs.lstatSync; fs.lstatSync = (...args) => { const it = real(...args);
    return it && Object.assign(it, { mtimeMs: it.mtimeMs - ${ms}, ctimeMs: it.ctimeMs - ${ms} }); }; }`;

function start(sandbox: Sandbox, code: string, launcher: string[] = [], before = "") {
  const script = `${before}; const ws = require("./locks.cjs"); ${code}`;
  return startProcess(sandbox, [...launcher, process.execPath, "-e", script]);
}

async function holding(...args: Parameters<typeof start>): Promise<RunningProcess> {
  const owner = start(...args);
  await expect.poll(() => owner.output.stdout + owner.output.stderr).toContain("holding");
  return owner;
}

async function hasEnded(sandbox: Sandbox, before = "", launcher: string[] = []): Promise<boolean> {
  const { stdout } = await start(sandbox, "console.log(ws.hasEnded('lock'))", launcher, before)
    .result;
  return JSON.parse(stdout);
}

async function editOwner(sandbox: Sandbox, changes: object): Promise<void> {
  const owner = JSON.parse(String(await sandbox.bytes("lock")));
  await sandbox.write("lock", JSON.stringify({ ...owner, ...changes }));
}

test.beforeEach(({ sandbox }) => sandbox.write("locks.cjs", library));

describe.runIf(process.platform === "linux")("a lock", () => {
  describe.for([
    ["this release", OWNER],
    ["the previous release", OLD_OWNER],
  ])("of %s", ([, code]) => {
    test("stays with a stopped owner, and is free once that is killed", async ({ sandbox }) => {
      const owner = await holding(sandbox, code);
      owner.kill("SIGSTOP");
      expect(await hasEnded(sandbox, silentFor(25 * HOUR))).toBe(false);
      expect(await hasEnded(sandbox, clockAhead(25 * HOUR))).toBe(false);
      owner.kill("SIGKILL");
      await owner.result;
      expect(await hasEnded(sandbox)).toBe(true);
    });

    test("is free when another process has its owner's PID", async ({ sandbox }) => {
      const owner = await holding(sandbox, code);
      owner.kill("SIGKILL");
      await owner.result;
      await editOwner(sandbox, { pid: process.pid });
      expect(await hasEnded(sandbox, code === OWNER ? "" : silentFor(11_000))).toBe(true);
    });

    test("is free when its owner is a zombie", async ({ sandbox }) => {
      await holding(sandbox, code, ["sh", "-c", '"$@" & exec sleep 100', "sh"]);
      const { pid } = JSON.parse(String(await sandbox.bytes("lock")));
      process.kill(pid, "SIGKILL");
      await expect.poll(() => fs.readFile(`/proc/${pid}/stat`, "utf8")).toContain(") Z ");
      expect(await hasEnded(sandbox)).toBe(true);
    });
  });

  test("of a container with the same PID is judged by its heartbeat", async ({
    sandbox,
    tools,
  }) => {
    tools.needNamespaces();
    await holding(sandbox, OWNER, CONTAINER);
    expect(JSON.parse(String(await sandbox.bytes("lock"))).pid).toBe(1);
    expect(await hasEnded(sandbox, "", CONTAINER)).toBe(false);
    expect(await hasEnded(sandbox, silentFor(11_000), CONTAINER)).toBe(true);
  });

  test.for([25, -25])(
    "of another host survives clocks %i hours apart",
    async (hours, { sandbox }) => {
      await holding(sandbox, OWNER, [], clockAhead(-hours * HOUR));
      await editOwner(sandbox, { boot: "another machine of the same name", pid: 2 ** 30 });
      const skew = async () => Math.abs((await fs.stat(sandbox.path("lock"))).mtimeMs - Date.now());
      await expect.poll(skew).toBeGreaterThan(HOUR);
      expect(await hasEnded(sandbox)).toBe(false);
      expect(await hasEnded(sandbox, clockAhead(hours * HOUR))).toBe(false);
      expect(await hasEnded(sandbox, silentFor(11_000))).toBe(true);
    },
  );

  test("keeps its heartbeat while its owner waits for a slow program", async ({ sandbox }) => {
    const slow = `["sh", "-c", "touch start; until [ lock -nt start ]; do sleep 0.1; done"]`;
    const code = `ws.tryLock("lock"); console.log(ws.runSync(${slow}, process.env).ok)`;
    expect(await start(sandbox, code).result).toMatchObject({ code: 0, stdout: "true\n" });
  });

  test("that is shared is not held alone while a stopped run has a share", async ({ sandbox }) => {
    const share = `ws.withShare("locks", "it", () => {}, () => new Promise(() => { ${HOLD} }))`;
    const owner = await holding(sandbox, share);
    owner.kill("SIGSTOP");
    const alone = `ws.withAllShares("locks", "it", (it) => console.log(it.message),
      async () => console.log("alone"))`;
    const waiter = start(sandbox, alone, [], silentFor(25 * HOUR));
    await expect.poll(() => waiter.output.stdout).toBe("waiting for the runs that are using it\n");
    owner.kill("SIGKILL");
    expect((await waiter.result).stdout).toContain("alone");
  });
});

test("a scratch folder is swept only once its run has ended, whatever the clock says", async ({
  sandbox,
}) => {
  const use = `fs.writeFileSync(new ws.Scratch("tmp").next(), "work"); ${HOLD}`;
  const files = async () => (await sandbox.tree("tmp")).filter((it) => it.endsWith("/0"));
  const first = await holding(sandbox, use);
  await holding(sandbox, use, [], clockAhead(25 * HOUR));
  expect(await files()).toHaveLength(2);

  first.kill("SIGKILL");
  await first.result;
  await start(sandbox, "ws.sweepScratch('tmp', 0)").result;
  expect(await files()).toHaveLength(1);
});
