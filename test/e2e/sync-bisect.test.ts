// The root's commit determines the whole workspace, so a bisection of the root reaches into it.
import { chmod } from "node:fs/promises";
import { delimiter } from "node:path";
import { expect } from "vitest";
import { test } from "../support/native-fixtures.ts";
import { library, writeFiles } from "../support/native-project.ts";
import { declareSources, project } from "../support/source-fixtures.ts";
import { protocols } from "../support/source-repository.ts";
import { identity, WorkingCopy } from "../support/working-copy.ts";
import { ws } from "../support/workspace.ts";

const COMMITS = 5;
const FIRST_BAD = 3;

test.for(protocols)(
  "git bisect finds the commit that pinned a fault in a %s dependency",
  { timeout: 300_000 },
  async (protocol, { sandbox, tools, sources, workspace }) => {
    const source = (number: number) =>
      library("answer", number < FIRST_BAD ? "42" : "41", `// Revision ${number}`);
    const lib = await sources.create(protocol, "answer", {
      ...project({}, { name: "answer", native: { libraries: { answer: { linkage: "static" } } } }),
      ...source(1),
    });
    const tests = { check: { sources: "check.c", implementation: ["libs/answer"] } };
    await declareSources(workspace, { "libs/answer": lib.entry() }, { native: { tests } });
    await writeFiles(workspace, {
      "check.c": "#include <answer.h>\nint main(void) { return answer() != 42; }",
    });
    const root = new WorkingCopy(tools, "git", workspace.dir);
    await root.run("init");
    const commits: string[] = [];
    for (let number = 1; number <= COMMITS; number++) {
      if (number > 1) await lib.commit(source(number));
      await workspace.ok(...(number > 1 ? ["update", "--sources"] : ["fetch", "pin"]));
      await root.run("add", "ws.yaml", "ws.lock", "check.c");
      await root.run("commit", `--message=Take revision ${number}`);
      commits.push(await root.revision());
    }
    const bin = await sandbox.folder("bin");
    await bin.write("ws", `#!/bin/sh\nexec '${process.execPath}' '${ws}' "$@"\n`);
    await chmod(bin.path("ws"), 0o755);
    const PATH = `${bin.dir}${delimiter}${process.env.PATH}`;
    const env = { ...workspace.env, ...identity, PATH, WS_HOME: workspace.home };

    await root.run("bisect", "start", "HEAD", commits[0]);
    const command = ["bisect", "run", "sh", "-c", "ws sync && ws test"];
    await tools.run("git", command, { cwd: workspace.dir, env });

    expect(await root.run("rev-parse", "refs/bisect/bad")).toBe(commits[FIRST_BAD - 1]);
    await root.run("bisect", "reset");
    await workspace.ok("--locked", "sync");
    const copy = new WorkingCopy(tools, protocol, workspace.path("libs/answer"));
    expect(await copy.revision()).toBe(lib.revision);
  },
);
