// A sync that is killed at any step is finished by the next, and nothing of the user's is lost.
// A sample of the steps is tried. WS_TEST_KILLS=all tries each, and also kills each tool at every
// write, rename and unlink, which takes long.
import { existsSync } from "node:fs";
import { describe, expect } from "vitest";
import { useChg } from "../support/chg.ts";
import { type KilledRun, Killer, type KillPoint, SYSTEM_CALLS } from "../support/killer.ts";
import { rescuedFiles } from "../support/rescued.ts";
import { test as base, declareSources } from "../support/source-fixtures.ts";
import { type Protocol, protocols, type SourceRepository } from "../support/source-repository.ts";
import type { WorkingCopy } from "../support/working-copy.ts";

useChg();

const isThorough = process.env.WS_TEST_KILLS === "all";
const LONG = { timeout: isThorough ? 3_600_000 : 600_000 };

/** How far apart the sampled steps are. The slower a tool is, the fewer it gets. */
const STRIDES = { git: 3, hg: 7, svn: 1 };

const OLD = { a: "a\n", b: "b\n", gone: "gone\n", mine: "1\n", still: "still\n" };
const CHANGES = { a: "new a\n", b: "new b\n", "new/c": "c\n" };
const NEW = { ...CHANGES, mine: OLD.mine, still: OLD.still };

interface Scene {
  /** Makes `lib`, a checkout with the files `OLD` and `notes`, whose server has moved to `NEW`. */
  behind(protocol: Protocol): Promise<{ lib: SourceRepository; copy: WorkingCopy }>;
  /** Kills `ws` at each point in turn, always from the present state, and calls `check`. */
  atEachPoint(args: string[], check: (killed: KilledRun) => Promise<void>): Promise<void>;
}

const test = base.extend<{ killer: Killer; scene: Scene }>({
  killer: async ({ sandbox, tools }, use) => use(await Killer.create(sandbox, tools)),
  scene: ({ sandbox, sources, workspace, checkout, killer, onTestFailed }, use) =>
    use({
      async behind(protocol) {
        const lib = await sources.create(protocol, "lib", OLD);
        await declareSources(workspace, { lib: lib.entry() });
        await workspace.ok("fetch");
        await lib.run("rm", "gone");
        await lib.commit(CHANGES);
        await workspace.write("lib/notes", "untracked\n");
        return { lib, copy: checkout(protocol, "lib") };
      },

      async atEachPoint(args, check) {
        const restore = await sandbox.snapshot([workspace.dir, workspace.home]);
        let latest = "";
        let killsInMoves = 0;
        onTestFailed(() => console.error(latest));
        const attempt = async (point: KillPoint): Promise<KilledRun> => {
          await restore();
          const run = await killer.run(workspace, point, args);
          latest = `Killed at ${JSON.stringify(point)}:\n${run.stderr}`;
          if (run.wasInMove) killsInMoves++;
          if (run.wasKilled) await check(run);
          return run;
        };
        const [protocol = "git"] = protocols.filter((it) =>
          existsSync(workspace.path(`lib/.${it}`)),
        );
        const stride = isThorough ? 1 : STRIDES[protocol];
        let call = Math.min(stride, 2);
        for (; (await attempt({ when: "orphan", call })).wasKilled; call += stride) {
          if (!isThorough) await attempt({ when: "during", call, systemCall: "write", count: 2 });
          for (const systemCall of isThorough ? SYSTEM_CALLS : []) {
            let count = 1;
            while ((await attempt({ when: "during", call, systemCall, count })).wasInTool) count++;
          }
        }
        // ws's own steps are the same for every tool, and git is the quickest.
        const killsRenames = isThorough || protocol === "git";
        if (killsRenames) {
          call = 1;
          while ((await attempt({ when: "rename", call })).wasKilled) call += stride;
        }
        // --force changes the checkout by renames alone.
        if (killsRenames || !args.includes("--force")) expect(killsInMoves).toBeGreaterThan(0);
      },
    }),
});

/** The files that count as changed, untracked ones too. */
async function changed(copy: WorkingCopy): Promise<string[]> {
  const status = await copy.run("status", ...(copy.protocol === "git" ? ["--short"] : []));
  return (status.match(/\S+$/gm) ?? []).sort();
}

describe.each(protocols)("%s", (protocol) => {
  const committed: Record<string, string> = protocol === "svn" ? {} : { committed: "commit\n" };
  const notes = "untracked\n";

  test("a killed move is finished, with an edit made since", LONG, async ({ scene, workspace }) => {
    const { lib, copy } = await scene.behind(protocol);

    await scene.atEachPoint(["sync"], async ({ wasInMove }) => {
      const edit = wasInMove ? { still: "edited since\n" } : {};
      if (edit.still) await copy.write("still", edit.still);
      const { stderr } = await workspace.ok("sync");

      expect(await copy.files()).toEqual({ ...NEW, notes, ...edit });
      expect(await copy.revision()).toBe(lib.revision);
      expect(await changed(copy)).toEqual(["notes", ...Object.keys(edit)]);
      expect(stderr).not.toContain("warning");
    });
  });

  test("a killed --rebase is finished", LONG, async ({ scene, workspace }) => {
    const { copy } = await scene.behind(protocol);
    if (protocol !== "svn") await copy.commit(committed);
    const edits = { added: "added\n", mine: "edit\n" };
    for (const [file, text] of Object.entries(edits)) await copy.write(file, text);
    await copy.run("add", "added");

    await scene.atEachPoint(["sync", "--rebase"], async () => {
      await workspace.ok("sync", "--rebase");

      expect(await copy.files()).toEqual({ ...NEW, ...committed, notes, ...edits });
      expect(await changed(copy)).toEqual(["added", "mine", "notes"]);
    });
  });

  test("a killed --rebase that conflicts is taken back", LONG, async ({ scene, workspace }) => {
    const { copy } = await scene.behind(protocol);
    await copy.write("a", "edit\n");
    const before = await copy.revision();

    await scene.atEachPoint(["sync", "--rebase"], async () => {
      expect((await workspace.fails("sync")).stderr).toContain("it has uncommitted changes (a)");

      expect(await copy.files()).toEqual({ ...OLD, notes, a: "edit\n" });
      expect(await copy.revision()).toBe(before);
    });
  });

  test(
    "a killed --force is finished, and says where the work is",
    LONG,
    async ({ scene, workspace }) => {
      const { copy } = await scene.behind(protocol);
      if (protocol !== "svn") await copy.commit(committed);
      await copy.write("a", "edit\n");
      await copy.write("new/c", "in the way\n");

      await scene.atEachPoint(["sync", "--force"], async (killed) => {
        const { stderr } = await workspace.ok("sync", "--force");

        expect(await copy.files()).toEqual({ ...NEW, notes });
        expect(Object.values(await rescuedFiles(workspace, killed.stderr + stderr))).toEqual(
          expect.arrayContaining(["edit\n", "in the way\n", ...Object.values(committed)]),
        );
      });
    },
  );
});

test(
  "a killed --force says where the files are that were in the way",
  LONG,
  async ({ scene, workspace }) => {
    const { copy } = await scene.behind("git");
    await copy.write("new/c", "in the way\n");

    await scene.atEachPoint(["sync", "--force"], async (killed) => {
      const { stderr } = await workspace.ok("sync", "--force");

      const rescued = await rescuedFiles(workspace, killed.stderr + stderr);
      expect(Object.values(rescued)).toEqual(["in the way\n"]);
    });
  },
);

test(
  "an edit survives a recovery that is killed too",
  LONG,
  async ({ scene, workspace, killer }) => {
    const { copy } = await scene.behind("git");
    expect((await killer.run(workspace, { when: "before", call: 2 }, ["sync"])).wasInMove).toBe(
      true,
    );
    await copy.write("a", "edited since\n");

    await scene.atEachPoint(["sync"], async (killed) => {
      const { stderr } = await workspace.ok("sync");

      expect(await copy.files()).toEqual({ ...NEW, notes: "untracked\n" });
      const rescued = await rescuedFiles(workspace, killed.stderr + stderr);
      expect(Object.values(rescued)).toContain("edited since\n");
    });
  },
);

test(
  "--prune spares the edits that a killed --rebase was holding",
  LONG,
  async ({ scene, workspace }) => {
    const { copy } = await scene.behind("git");
    await copy.remove("notes");
    await copy.write("mine", "edit\n");

    await scene.atEachPoint(["sync", "--rebase"], async () => {
      await declareSources(workspace, {});
      await workspace.ok("sync", "--prune");

      expect(await copy.read("mine")).toBe("edit\n");
    });
  },
);

test("a commit that is made after a killed --rebase is kept", async ({
  scene,
  workspace,
  killer,
}) => {
  const { copy } = await scene.behind("git");
  await copy.write("mine", "edit\n");
  await killer.run(workspace, { when: "orphan", call: 4 }, ["sync", "--rebase"]);
  expect(await copy.read("mine")).toBe(OLD.mine);
  await copy.commit({ later: "later\n" });

  const { stderr } = await workspace.ok("sync", "--rebase");

  expect(await copy.read("mine")).toBe("edit\n");
  const branch = /on the branch (\S+)/.exec(stderr)?.[1];
  expect(await copy.run("show", `${branch}:later`)).toBe("later");
});

test("what is staged after a killed move is saved", async ({ scene, workspace, killer }) => {
  const { copy } = await scene.behind("git");
  await killer.run(workspace, { when: "before", call: 2 }, ["sync"]);
  await copy.write("still", "staged\n");
  await copy.run("add", "still");
  await copy.write("still", "edited\n");

  const { stderr } = await workspace.ok("sync");

  expect(await copy.read("still")).toBe("edited\n");
  expect(Object.values(await rescuedFiles(workspace, stderr))).toEqual(["staged\n"]);
});
