import { expect } from "vitest";
import { startDistccd } from "../support/distccd.ts";
import { traced } from "../support/launchers.ts";
import { test } from "../support/native-fixtures.ts";
import { library, printed, printing, writeFiles } from "../support/native-project.ts";
import type { Sandbox } from "../support/sandbox.ts";
import type { Tools } from "../support/tools.ts";
import type { Workspace } from "../support/workspace.ts";

/** Writes a project of two sources, whose manifest alone chooses the launcher. */
async function declare(workspace: Workspace, setting = ""): Promise<Workspace> {
  workspace.env.WS_LAUNCHER = undefined;
  await workspace.manifest(`
    native:
      ${setting}
      libraries: { answer: }
      executables:
        app: { implementation: answer }`);
  await writeFiles(workspace, {
    ...library("answer", "42", "#include <answer.h>"),
    "src/app/c/main.c": printing("answer()", "#include <answer.h>"),
  });
  return workspace;
}

/** Runs the program, and gives how often that started GCC's compiler or preprocessor. */
async function compilerRuns(sandbox: Sandbox, tools: Tools, untraced: Workspace): Promise<number> {
  const { workspace, commands } = await traced(sandbox, tools, untraced);
  expect(await printed(workspace)).toBe("42");
  return (await commands()).filter((call) => /^execve\("[^"]*\/cc1"/.test(call)).length;
}

test("with ccache installed, a touched header or a second workspace starts no compiler", async ({
  workspace,
  sandbox,
  tools,
}) => {
  tools.need("ccache");
  await declare(workspace);
  expect(await compilerRuns(sandbox, tools, workspace)).toBeGreaterThan(0);

  const header = "src/answer/headers/answer.h";
  await workspace.write(header, await workspace.read(header));
  expect(await compilerRuns(sandbox, tools, workspace)).toBe(0);

  const second = await declare(await workspace.another({ name: "else/where" }));
  expect(await compilerRuns(sandbox, tools, second)).toBe(0);

  const without = await declare(await workspace.another(), "launcher: none");
  expect(await compilerRuns(sandbox, tools, without)).toBe(2);
});

test("a colleague gets objects from ccache's remote store", async ({
  workspace,
  sandbox,
  tools,
  nginx,
}) => {
  tools.need("ccache");
  const store = await sandbox.folder("store");
  const server = await nginx(store, { webdav: true });
  const setting = `remoteCache: ${server.url}`;
  await (await declare(workspace, setting)).ok("build");
  expect(await store.tree()).not.toEqual([]);
  await server.takeRequests();

  const colleague = await declare(await workspace.another({ home: "other-home" }), setting);
  colleague.env.CCACHE_DIR = sandbox.path("other-ccache");

  expect(await compilerRuns(sandbox, tools, colleague)).toBe(0);
  expect(await server.takeRequests()).toContainEqual(
    expect.objectContaining({ method: "GET", status: 200 }),
  );
});

for (const launcher of ["[distcc]", "[ccache, distcc]"]) {
  test(`launcher: ${launcher} compiles on a distccd`, async ({ workspace, sandbox, tools }) => {
    tools.need("ccache");
    tools.need("distcc");
    const server = await startDistccd(sandbox, tools);
    await declare(workspace, `launcher: ${launcher}`);
    Object.assign(workspace.env, server.env);

    expect(await printed(workspace)).toBe("42");
    await expect.poll(server.compiled, { timeout: 10_000 }).toEqual(["answer.c", "main.c"]);

    await writeFiles(workspace, { "src/answer/headers/answer.h": "#error from the header" });
    expect((await workspace.fails("build")).stderr).toContain("from the header");
  });
}

test("a launcher that is not installed is named", async ({ workspace }) => {
  await declare(workspace, "launcher: absent-cache");

  expect((await workspace.fails("build")).stderr).toMatch(/^error: .*absent-cache/m);
});
