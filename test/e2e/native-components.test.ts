// Building and publishing only some of a project's components.
import { expect } from "vitest";
import { debug, release, test } from "../support/native-fixtures.ts";
import { library, moduleManifest, printing, writeFiles } from "../support/native-project.ts";
import { cmakeListsOf, declareLibraries, sourcesOf, vendor } from "../support/small-libraries.ts";
import type { Workspace } from "../support/workspace.ts";

async function refusal(workspace: Workspace, ...args: string[]): Promise<string> {
  const { code, stderr } = await workspace.run(...args);
  expect(code, stderr).toBe(2);
  return stderr;
}

test("--component builds what it names and what that needs, whatever else is broken", async ({
  workspace,
  tools,
}) => {
  tools.need("cmake");
  const good = await vendor(workspace, "good", {
    ...sourcesOf("good", "1"),
    ...cmakeListsOf("good"),
  });
  const bad = await vendor(workspace, "bad", { "CMakeLists.txt": "message(FATAL_ERROR no)" });
  const native = {
    libraries: {
      base: { implementation: "dep/good", when: { configuration: "Release", api: "dep/bad" } },
      broken: { implementation: ["dep/bad", "nowhere"] },
    },
    executables: { app: { implementation: "base" }, late: { configurations: "Release" } },
    tests: { check: { component: "base" } },
  };
  await declareLibraries(workspace, { "dep/good": good, "dep/bad": bad }, { native });
  await writeFiles(workspace, {
    ...library("base", "good()", "#include <good.h>"),
    "src/app/c/main.c": printing("base()", "#include <base.h>"),
    "src/check/c/main.c": printing("base()", "#include <base.h>"),
  });

  await workspace.ok("build", "--component", "check");
  expect(await workspace.tree(`build/${debug}/bin`)).toEqual(["check"]);
  const { stdout } = await workspace.ok("build", "--component", "app", "--component", "check");
  expect(stdout).toContain(`Built app, check for ${debug}`);
  expect(await workspace.tree(`build/${debug}/bin`)).toEqual(["app", "check"]);
  expect(await refusal(workspace, "build", "--component", "bse")).toContain('mean "base"');
  expect(await refusal(workspace, "build", "--component", "late")).toContain(
    `late is not built for ${debug}`,
  );
});

test("what has publish: false is not built for the release, and leaves no trace in it", async ({
  workspace,
  repo,
}) => {
  for (const name of ["kept", "dropped"])
    await repo.add(`org:${name}:1.0`, { [`include/${name}.h`]: "" });
  const declare = (implementation: string) =>
    moduleManifest("greet", repo, {
      packedDependencies: { "dep/kept": "org:kept:1.0", "dep/dropped": "org:dropped:1.0" },
      native: {
        buildTypes: { Debug: { publish: false, cArgs: "--no-such-flag" } },
        libraries: {
          greet: { linkage: "static", implementation },
          inner: { linkage: "headers", publish: false, api: "dep/kept" },
          helper: { publish: false, api: "dep/dropped" },
        },
      },
    });
  await writeFiles(workspace, {
    ...declare("helper"),
    ...library("greet", "1", "#include <inner.h>"),
    ...library("helper", "not C"),
    "src/inner/headers/inner.h": "#include <kept.h>",
  });
  expect(await refusal(workspace, "publish")).toContain(
    "greet is published, but needs helper, which has publish: false",
  );

  await writeFiles(workspace, declare("inner"));
  await workspace.ok("publish");
  const user = await workspace.another({ name: "user" });
  await user.declare(repo, { "dep/greet": "org:greet:1.0" });
  await user.ok("fetch");
  const cps = `${release}/lib/cps/greet.cps`;
  const files = await user.tree("dep/greet");
  expect(files.filter((it) => !/^(build_info|ws\.yaml)/.test(it))).toEqual([
    "include/greet.h",
    cps,
    `${release}/lib/libgreet.a`,
  ]);
  expect(await user.read(`dep/greet/${cps}`)).not.toMatch(/inner|helper|dropped/);
  expect([await user.exists("dep/kept"), await user.exists("dep/dropped")]).toEqual([true, false]);
  const descriptor = await repo.read("org/greet/1.0/ivy-1.0.xml");
  expect(descriptor).not.toContain("Debug");
  expect(descriptor).toMatch(/name="dropped" rev="1.0" conf="build-&gt;\*"/);
});

test("a source in another language is never passed over in silence", async ({ workspace }) => {
  const declare = (app: string) => workspace.manifest(`native: { executables: { app: ${app} } }`);
  const said = "app: ws does not compile CUDA: src/app/cuda/kernel.cu";
  await declare("{}");
  await writeFiles(workspace, { "src/app/cuda/kernel.cu": "" });
  expect(await refusal(workspace, "build")).toContain(`error: ${said}`);

  await writeFiles(workspace, { "src/app/c/main.c": printing("kernel()", "int kernel(void);") });
  expect((await workspace.fails("build")).stderr).toMatch(new RegExp(`failed\n.*${said}`));

  await writeFiles(workspace, { "src/app/c/main.c": printing("1"), "src/app/c/sum.F90": "" });
  await declare("{ sources: src, exclude: '**/*.cu' }");
  expect((await workspace.ok("build")).stderr).toContain(
    "warning: app: ws does not compile Fortran: src/app/c/sum.F90\n",
  );
});
