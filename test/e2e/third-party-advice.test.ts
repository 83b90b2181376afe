// Libraries whose own files leave something out, and entries that do not give what is wanted.
import { expect } from "vitest";
import { debug, test } from "../support/native-fixtures.ts";
import { writeFiles } from "../support/native-project.ts";
import { cmakeListsOf, declareLibraries, sourcesOf, vendor } from "../support/small-libraries.ts";
import { declareSources } from "../support/source-fixtures.ts";

test("a library is whole by pkg-config and by CMake, and a wrong use gets advice", async ({
  workspace,
  tools,
}) => {
  const pc = "Name: enc\nDescription: d\nVersion: 1\nLibs: -L${pcfiledir}/.. -lenc";
  const enc = await vendor(workspace, "enc", {
    ...sourcesOf("enc", "1"),
    "enc.pc": pc,
    ...cmakeListsOf(
      "enc",
      "target_link_libraries(enc PRIVATE m)",
      "install(TARGETS enc EXPORT all)",
      "install(EXPORT all FILE codec-config.cmake DESTINATION lib/cmake/codec)",
      "install(FILES enc.pc DESTINATION lib/pkgconfig)",
    ),
  });
  const ogg = await vendor(workspace, "ogg", { "include/ogg.h": "" });
  const app = { sources: "main.c", implementation: [{ use: "dep/libenc", linkage: "shared" }] };
  const more = { native: { executables: { app } } };
  await declareLibraries(workspace, { "dep/libenc": enc, "dep/ogg": ogg }, more);
  await writeFiles(workspace, {
    "main.c": "int main(void) { return 0; }",
    "user/CMakeLists.txt": [
      "cmake_minimum_required(VERSION 3.21)",
      "project(user NONE)",
      "find_package(Ogg REQUIRED)",
      "get_target_property(members Ogg::ogg INTERFACE_LINK_LIBRARIES)",
    ].join("\n"),
  });
  await workspace.ok("buildDependencies");
  expect(await workspace.read(`.ws/pkgconfig/${debug}/enc.pc`)).toMatch(/^Libs: .* -lm\b/m);
  const [user, prefix] = [workspace.path("user"), workspace.path(".ws/cmake")];
  await tools.run("cmake", ["-S", user, "-B", `${user}/out`, `-DCMAKE_PREFIX_PATH=${prefix}`]);
  expect((await workspace.fails("build")).stderr).toMatch(
    /has no shared "enc"[\s\S]*put `linkage: shared` on its entry/,
  );
  expect((await workspace.ok("outdated")).stderr).toContain("libraries are not checked");
  expect((await workspace.ok("remove", "dep/libenc")).stderr).toContain("app still names");
  await declareLibraries(workspace, { "dep/folder": "vendor" });
  expect((await workspace.fails("fetch")).stderr).toContain("is a folder, not the archive");
});

test("a checkout that nothing builds gets a warning, unless it has a usage", async ({
  workspace,
  tools,
}) => {
  await writeFiles(workspace, {
    "origin/CMakeLists.txt": "",
    "origin/include/one.h": "",
    "main.c": "#include <one.h>\nint main(void) { return 0; }",
  });
  const git = workspace.path("origin");
  const author = ["-c", "user.name=a", "-c", "user.email=a@example.com"];
  for (const args of [["init"], ["add", "."], [...author, "commit", "-m", "one"]])
    await tools.run("git", args, { cwd: git });
  const native = { executables: { app: { sources: "main.c", implementation: "dep/one" } } };
  const warnings = async (keys: object): Promise<string> => {
    await declareSources(workspace, { "dep/one": { git, ...keys } }, { native });
    return (await workspace.ok("build")).stderr;
  };
  expect(await warnings({})).toContain("add `buildWith: cmake` to its entry");
  expect(await warnings({ usage: { includeDirs: ["include"] } })).not.toContain("buildWith");
});
