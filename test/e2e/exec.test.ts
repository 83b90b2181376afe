import { describe, expect } from "vitest";
import { stringify } from "yaml";
import type { Command } from "../../src/cli/command.ts";
import { findCommand } from "../../src/cli/select-tasks.ts";
import { TASK_GROUPS } from "../../src/cli/task-table.ts";
import { test } from "../support/fixtures.ts";
import type { Sandbox } from "../support/sandbox.ts";
import { SourceRepositories } from "../support/source-repository.ts";
import type { Tools } from "../support/tools.ts";
import type { Workspace } from "../support/workspace.ts";

interface Given {
  sandbox: Sandbox;
  tools: Tools;
  workspace: Workspace;
}

const node = (script: string): string[] => ["--", process.execPath, "-e", script];
const NAME = "const name = fs.readFileSync('name.txt', 'utf8');";

async function fetched({ sandbox, tools, workspace }: Given, second: "git" | "svn" = "git") {
  const sources = new SourceRepositories(sandbox, tools);
  const [a, b] = [await sources.git("a"), await sources.create(second, "b")];
  await workspace.manifest(stringify({ sourceDependencies: { a: a.entry(), "lib/b": b.entry() } }));
  await workspace.ok("fetch");
}

describe("ws exec", () => {
  test("runs at once, and keeps each output together", async ({ sandbox, tools, workspace }) => {
    await fetched({ sandbox, tools, workspace });
    // Each waits until the other has started.
    const meet = `${NAME} console.log(name, 1); fs.writeFileSync(process.env.MEET + name, "");
      const timer = setInterval(() => {
        if (!["a", "b"].every((it) => fs.existsSync(process.env.MEET + it))) return;
        clearInterval(timer); process.stdout.write(name + " 2"); console.error(name, "said");
      }, 10)`;
    const env = { MEET: sandbox.path("started-") };
    const { stdout, stderr } = await workspace.with({ env }).ok("exec", ...node(meet));
    expect(stdout).toContain("== a\na 1\na 2\n");
    expect(stdout).toContain("== lib/b\nb 1\nb 2\n");
    expect(stderr.trim().split("\n").sort()).toEqual(["a said", "b said"]);
  });

  test("passes on the arguments untouched", async ({ sandbox, tools, workspace }) => {
    await fetched({ sandbox, tools, workspace });
    const words = ["--json", "-m", "--help", "fetch", "--", "a b", "$HOME", "*", ""];
    const echo = node("console.log(JSON.stringify(process.argv.slice(1)))");
    const { stdout } = await workspace.ok("-q", "b:exec", ...echo, "--", ...words);
    expect(stdout).toBe(`== lib/b\n${JSON.stringify(words)}\n`);

    for (const args of [["exec"], ["exec", "git", "log", "-q"], ["exec", "--vcs=cvs", "--", "ls"]])
      expect((await workspace.run(...args)).code).toBe(2);
  });

  test("goes on after a failure, and names it", async ({ sandbox, tools, workspace }) => {
    await fetched({ sandbox, tools, workspace });
    const command = node(`${NAME} console.log(name); process.exit(name === "a" ? 3 : 0)`);
    const { stdout, stderr } = await workspace.fails(
      "exec",
      "--json",
      "--max-workers=1",
      ...command,
    );
    expect(JSON.parse(stdout).checkouts).toMatchObject([
      { path: "a", outcome: "failed", exitCode: 3, stdout: "a\n" },
      { path: "lib/b", outcome: "ok", exitCode: 0, stdout: "b\n" },
    ]);
    expect(stderr).toMatch(/failed in a\n.*exit code 3/);

    const missing = await workspace.fails("exec", "--", "no-such-program");
    expect(missing.stderr).toMatch(/cannot run no-such-program[\s\S]*hint: .*PATH/);
  });

  test("is limited by --vcs, and by --dry-run", async ({ sandbox, tools, workspace }) => {
    await fetched({ sandbox, tools, workspace }, "svn");
    const touch = node("fs.writeFileSync('ran', '')");
    const ran = async () => (await workspace.tree()).filter((it) => it.endsWith("ran"));
    const { stdout } = await workspace.ok("exec", "--dry-run", ...touch);
    expect(stdout).toMatch(/would run in +a .*\nwould run in +lib\/b /);
    expect((await workspace.ok("exec", "--vcs=hg", ...touch)).stdout).toContain("no hg checkout");
    expect(await ran()).toEqual([]);
    await workspace.ok("exec", "--vcs=svn", ...touch);
    expect(await ran()).toEqual(["lib/b/ran"]);
    await workspace.ok(":exec", ...touch);
    expect(await ran()).toEqual(["lib/b/ran", "ran"]);
  });

  test("clones nothing, and runs in no other folder", async ({ sandbox, tools, workspace }) => {
    await fetched({ sandbox, tools, workspace });
    await workspace.remove("a");
    await workspace.remove("lib/b/.git");
    const { stderr } = await workspace.fails("exec", ...node("fs.writeFileSync('ran', '')"));
    expect(stderr).toMatch(/a +it has not been fetched\n +lib\/b +it is not a checkout/);
    expect([await workspace.exists("a"), await workspace.exists("lib/b/ran")]).toEqual([
      false,
      false,
    ]);
  });
});

describe("a task that is newer than the first release", () => {
  test("changes the meaning of no short name", () => {
    const all = TASK_GROUPS.flatMap(({ commands }) => commands);
    const first = all.filter(({ generation }) => !generation);
    const meaning = (typed: string, commands: readonly Command[]): string | undefined => {
      try {
        return findCommand(typed, commands).name;
      } catch {
        return undefined;
      }
    };
    const prefixes = all.flatMap(({ name }) => [...name].map((_, at) => name.slice(0, at + 1)));
    for (const typed of prefixes.filter((it) => meaning(it, first)))
      expect(meaning(typed, all), typed).toBe(meaning(typed, first));
    expect(["e", "ex"].map((it) => meaning(it, all))).toEqual(["env", "exec"]);
    for (const { name } of all) expect(meaning(name, all)).toBe(name);
  });

  test.for(["exec", "Exec", "execAll"])(
    "yields to the workspace's %s",
    async (name, { workspace }) => {
      const invoke = node("console.log('our own')").slice(1);
      await workspace.manifest(stringify({ sourceDependencyTasks: { [name]: [{ invoke }] } }));
      for (const typed of ["ex", "exec"])
        expect((await workspace.ok(typed)).stdout).toContain("our own\n");
      const { stdout } = await workspace.run(":exec", ...node("console.log('built in')"));
      expect(stdout.includes("built in\n")).toBe(name !== "exec");
    },
  );
});
