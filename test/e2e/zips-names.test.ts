import { describe, expect } from "vitest";
import { test } from "../support/fixtures.ts";
import { buildZip, zipOf } from "../support/zip-builder.ts";

const sdk = { "dep/sdk": "org:sdk:1.0" };

/** A zip of one file, whose name is these bytes and has no UTF-8 flag. */
const zipWithName = (bytes: string) =>
  buildZip([{ name: Buffer.from(bytes, "latin1"), content: "text" }]);

test("backslashes, as PowerShell writes them, separate folders", async ({ repo, workspace }) => {
  await repo.add("org:sdk:1.0", zipOf({ "inc\\": "", "inc\\a.h": "a", "inc\\sub\\b.h": "b" }));
  await workspace.declare(repo, sdk);

  await workspace.ok("fetch");

  expect(await workspace.contents("dep/sdk")).toEqual({ "inc/a.h": "a", "inc/sub/b.h": "b" });
});

test("names that only look dangerous are kept", async ({ repo, workspace }) => {
  const files = { "..a.h": "a", "b..h": "b", "c../d.h": "d", ".hidden": "e" };
  await repo.add("org:sdk:1.0", { "./": "", "./inc/f.h": "f", ...files });
  await workspace.declare(repo, sdk);

  await workspace.ok("fetch");

  expect(await workspace.contents("dep/sdk")).toEqual({ "inc/f.h": "f", ...files });
});

test.for<[string, Buffer, string]>([
  ["UTF-8 with the flag", zipOf({ "größe/表.h": "text" }), "größe/表.h"],
  ["UTF-8 without the flag", zipWithName("gr\xc3\xb6\xc3\x9fe.h"), "größe.h"],
  ["UTF-8 with a backslash after an accent", zipWithName("caf\xc3\xa9\\a.h"), "café/a.h"],
  ["CP437", zipWithName("inc\\gr\x94\xe1e.h"), "inc/größe.h"],
])("a name in %s is decoded", async ([, zip, name], { repo, workspace }) => {
  await repo.add("org:sdk:1.0", zip);
  await workspace.declare(repo, sdk);

  await workspace.ok("fetch");

  expect(await workspace.tree("dep/sdk")).toEqual([name]);
});

describe("`encoding`", () => {
  const sdkIn = (encoding: string) => ({ "dep/sdk": { dependency: "org:sdk:1.0", encoding } });
  // The second bytes of 表 and ソ are 0x5C. The 0x5C between them is a real backslash.
  const shiftJis = zipWithName("\x95\x5c\\\x83\x5c.h");

  test("is asked for when a backslash may be half a character, and settles it", async ({
    repo,
    workspace,
  }) => {
    await repo.add("org:sdk:1.0", shiftJis);

    await workspace.declare(repo, sdk);
    const { stderr } = await workspace.fails("fetch");
    expect(stderr).toContain("org:sdk:1.0");
    expect(stderr).toMatch(/^hint: .*encoding/m);

    await workspace.declare(repo, sdkIn("shift_jis"));
    await workspace.ok("fetch");
    expect(await workspace.tree("dep/sdk")).toEqual(["表/ソ.h"]);
  });

  test("takes effect on a module that is in the cache already", async ({ repo, workspace }) => {
    await repo.add("org:sdk:1.0", zipWithName("\x82\xa0.h"));
    await workspace.declare(repo, sdk);
    await workspace.ok("fetch");
    expect(await workspace.tree("dep/sdk")).toEqual(["éá.h"]);

    await workspace.declare(repo, sdkIn("shift_jis"));
    await workspace.ok("fetch");

    expect(await workspace.tree("dep/sdk")).toEqual(["あ.h"]);
  });

  test("does not override a name that is flagged as UTF-8", async ({ repo, workspace }) => {
    await repo.add("org:sdk:1.0", { "表.h": "text" });
    await workspace.declare(repo, sdkIn("shift_jis"));

    await workspace.ok("fetch");

    expect(await workspace.tree("dep/sdk")).toEqual(["表.h"]);
  });

  test("that is unknown is a mistake in the manifest", async ({ repo, workspace }) => {
    await repo.add("org:sdk:1.0", shiftJis);
    await workspace.declare(repo, sdkIn("klingon"));

    const { code, stderr } = await workspace.run("fetch");

    expect(stderr).toContain("klingon");
    expect(code).toBe(2);
  });
});
