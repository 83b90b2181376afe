import fs from "node:fs";
import { expect } from "vitest";
import { commitOf, gitWith, settingsIn } from "../../src/vcs/git/run.ts";
import { test } from "../support/source-fixtures.ts";

test("a failure of git is not taken for an absent commit or setting", async ({
  sandbox,
  sources,
}) => {
  const { dir } = await sources.git("lib");
  const gitOn = (PATH = process.env.PATH) =>
    gitWith({ env: { PATH, HOME: sandbox.dir }, signal: new AbortController().signal })(dir);
  expect(await commitOf(gitOn(), "refs/heads/other")).toBeUndefined();
  expect(await commitOf(gitOn(), "HEAD^{tree}")).toBeUndefined();
  expect((await settingsIn(gitOn(), "^remote")).size).toBe(0);
  expect((await settingsIn(gitOn(), ".", "--blob=HEAD:.gitmodules")).size).toBe(0);

  fs.appendFileSync(`${dir}/.git/config`, "[broken\n");
  await sandbox.write("bin/git", "#!/bin/sh\nkill -9 $$\n");
  fs.chmodSync(sandbox.path("bin/git"), 0o755);
  for (const [run, reason] of [
    [gitOn(), "bad config"],
    [gitOn(sandbox.path("bin")), "it was killed"],
    [gitOn(sandbox.path("none")), "git is not installed"],
  ] as const) {
    await expect(commitOf(run, "HEAD")).rejects.toThrow(reason);
    await expect(settingsIn(run, "^remote")).rejects.toThrow(reason);
  }
});
