// The pages that start in an empty folder, followed from top to bottom.
import { expect } from "vitest";
import { test } from "../support/native-fixtures.ts";
import { follow, pathWithWs, stepsIn } from "./follow.ts";
import { readPage } from "./manual.ts";

test.for(["README.md", "docs/getting-started.md"])(
  "%s can be followed",
  async (path, { sandbox, tools, workspace }) => {
    for (const tool of ["zip", "unzip"] as const) tools.need(tool);
    const steps = stepsIn(readPage(path).blocks);
    expect(steps.map(({ command }) => command)).toContain("ws run");

    await follow(sandbox, steps, {
      shell: [tools.need("bash")],
      cwd: workspace.dir,
      env: { ...workspace.env, WS_HOME: workspace.home, PATH: await pathWithWs(sandbox) },
      places: { "/home/me": workspace.dir },
    });
  },
);
