// Mono's xbuild reads what ws writes for MSBuild. It has no C++ targets, so stand-ins print values.
import { realpathSync } from "node:fs";
import { expect } from "vitest";
import type { Folder } from "../support/folder.ts";
import { test } from "../support/native-fixtures.ts";
import { library, printing, writeFiles } from "../support/native-project.ts";

const CPP_TYPE = "8BC9CEB8-8B4A-11D0-8D11-00A0C91BC942";
const CSHARP_TYPE = "FAE04EC0-301F-11D3-BF4B-00C04F79EFBC";
// Unlike MSBuild, xbuild expands `$(x)`, `@(x)` and `%41` even where they are escaped.
const AWKWARD = `TEXT="a;b $c @d %(e) 100% <f> & 'g' *"`;

function project(body = ""): string {
  return `<Project ToolsVersion="4.0" xmlns="http://schemas.microsoft.com/developer/msbuild/2003">${body}</Project>`;
}

/** A target that prints `name=[value]` for each expression. */
function showing(expressions: Record<string, string>): string {
  const messages = Object.entries(expressions).map(
    ([name, text]) => `<Message Importance="high" Text="${name}=[${text}]"/>`,
  );
  return `<Target Name="Build">${messages.join("")}</Target>`;
}

function shown(output: string, name: string): string[] {
  return output.match(new RegExp(`(?<=^\\s*${name}=\\[).*(?=\\]$)`, "gm")) ?? [];
}

const zlibFiles = { "include/zlib.h": "", "lib/Debug/zd.lib": "", "lib/Release/z.lib": "" };
const zlib = {
  dependency: "org:zlib:1.0",
  usage: { defines: ["ZLIB", AWKWARD], systemLibraries: ["ws2_32"] },
};

test("the property sheet gives each configuration its own libraries", async ({
  repo,
  workspace,
  tools,
}) => {
  await repo.add("org:zlib:1.0", zlibFiles);
  const app = await workspace.another({ name: "R & D (100%)" });
  await app.declare(repo, { zlib });
  await app.write(
    "app.proj",
    project(`
    <Import Project=".ws/msbuild/ws.props"/>
    ${showing({ includes: "$(WsIncludeDirs)", defines: "$(WsDefines)", libraries: "$(WsLibraries)" })}`),
  );
  await app.ok("fetch");
  expect(await app.read(".ws/msbuild/x64_Debug.props")).toContain("a%3Bb %24c %40d %25(e)");

  for (const [configuration, file] of [
    ["Debug", "zd.lib"],
    ["Release", "z.lib"],
  ]) {
    const args = ["app.proj", `/p:Configuration=${configuration}`, "/p:Platform=x64"];
    const { stdout } = await tools.run("xbuild", args, { cwd: app.dir });
    expect(shown(stdout, "includes")).toEqual([realpathSync(app.path("zlib/include"))]);
    expect(shown(stdout, "defines")).toEqual([`ZLIB;${AWKWARD}`]);
    expect(shown(stdout, "libraries")).toEqual([
      `${realpathSync(app.path(`zlib/lib/${configuration}/${file}`))};ws2_32.lib`,
    ]);
  }
});

test("buildWith runs MSBuild with the variant and its sheet, and reports a failure", async ({
  repo,
  workspace,
  tools,
}) => {
  tools.need("xbuild");
  await repo.add("org:zlib:1.0", zlibFiles);
  const app = await workspace.another({ name: "my app, 2" });
  await app.declare(
    repo,
    { zlib },
    { buildWith: { msbuild: "app.proj", args: ["/p:Extra=<Configuration>"] } },
  );
  await app.write(
    "app.proj",
    project(`
    <Import Project="$(ForceImportBeforeCppTargets)"/>
    ${showing({ variant: "$(Platform) $(Configuration) $(Extra)", libraries: "$(WsLibraries)" })}`),
  );

  const { stderr } = await app.ok("build", "--platform", "x64", "--configuration", "Release");

  expect(shown(stderr, "variant")).toEqual(["x64 Release Release"]);
  expect(shown(stderr, "libraries")).toEqual([
    `${realpathSync(app.path("zlib/lib/Release/z.lib"))};ws2_32.lib`,
  ]);

  await app.write("app.proj", project('<Target Name="Build"><Error Text="broken"/></Target>'));
  expect((await app.fails("build")).stderr).toMatch(/broken[\s\S]*error: the build of .* failed/);
});

async function writeCppTargets(folder: Folder): Promise<void> {
  await writeFiles(folder, {
    "Microsoft.Cpp.Default.props": project(),
    "Microsoft.Cpp.props": project(),
    "Microsoft.Cpp.targets": project(
      showing({
        project: "$(MSBuildProjectName) $(ConfigurationType) $(Configuration) $(Platform)",
        defines: "$(NMakePreprocessorDefinitions)",
        includes: "$(NMakeIncludeSearchPath)",
        sources: "@(ClCompile)",
        command: "$(NMakeBuildCommandLine)",
      }),
    ),
  });
}

test("the solution builds its projects in the chosen variant, and leaves out tests", async ({
  sandbox,
  workspace,
  tools,
}) => {
  await workspace.declare(
    [],
    {},
    {
      name: "hello",
      native: {
        libraries: { greet: { publicDefines: [AWKWARD] } },
        executables: { app: { implementation: ["greet"] } },
        tests: { check: { sources: "check.c" } },
      },
    },
  );
  await writeFiles(workspace, {
    ...library("greet", "1"),
    "src/app/c/main.c": printing("1"),
    "check.c": printing("1"),
  });
  const targets = await sandbox.folder("targets");
  await writeCppTargets(targets);
  await workspace.ok("ide", "visualStudio");
  const xbuild = async (file: string) => {
    const args = [
      file,
      "/p:Configuration=Release",
      "/p:Platform=x64",
      `/p:VCTargetsPath=${targets.dir}`,
    ];
    return (await tools.run("xbuild", args, { cwd: workspace.path(".ws/ide/visualStudio") }))
      .stdout;
  };

  // xbuild recognises projects of the C++ type, but builds only the others.
  const written = await workspace.read(".ws/ide/visualStudio/hello.sln");
  await workspace.write(
    ".ws/ide/visualStudio/retyped.sln",
    written.replaceAll(CPP_TYPE, CSHARP_TYPE),
  );
  const solution = await xbuild("retyped.sln");
  const app = await xbuild("app.vcxproj");

  expect(await xbuild("hello.sln")).toMatch(/vcproj 'app'[\s\S]*configuration "Release\|x64"/);
  expect(shown(solution, "project").sort(), solution).toEqual([
    "app Makefile Release x64",
    "greet Makefile Release x64",
  ]);
  expect(shown(app, "defines")).toEqual([`NDEBUG;${AWKWARD}`]);
  expect(shown(app, "includes")[0]).toContain(workspace.path("src/greet/headers"));
  expect(shown(app, "sources")).toEqual([workspace.path("src/app/c/main.c")]);
  expect(shown(app, "command")[0]).toContain(
    `--project-dir ${workspace.dir} build --platform x64 --configuration Release`,
  );
});
