import { test } from "../support/native-fixtures.ts";
import {
  appending,
  BUILDERS,
  buildAndCheck,
  publishAll,
  requiring,
  type User,
  writeUser,
} from "../support/real-libraries.ts";

test.for(["shared", "static"] as const)(
  "%s fmt and spdlog serve every kind of project, with their defines",
  { timeout: 1_800_000 },
  async (linkage, { workspace, repo, tools }) => {
    for (const tool of ["cmake", "pkg-config", "fmt", "spdlog"] as const) tools.need(tool);
    const shared = `-DBUILD_SHARED_LIBS=${linkage === "shared" ? "ON" : "OFF"}`;
    await publishAll(workspace, repo, tools, [
      {
        name: "fmt",
        debianSource: "fmtlib",
        blocks: { buildWith: { cmake: ".", args: [shared, "-DFMT_TEST=OFF", "-DFMT_DOC=OFF"] } },
        marks: { "include/fmt/core.h": appending("#define OUR_FMT") },
      },
      {
        name: "spdlog",
        debianSource: "spdlog",
        blocks: {
          buildWith: { cmake: ".", args: [shared, "-DSPDLOG_BUILD_EXAMPLE=OFF"] },
          packedDependencies: { "dep/fmt": "org:fmt:1.0" },
        },
        marks: {
          "include/spdlog/version.h": appending("#define OUR_SPDLOG"),
          "src/cfg.cpp": appending(requiring("fmt/core.h", "OUR_FMT")),
        },
      },
    ]);
    const user: User = {
      module: "spdlog",
      pkgConfig: "spdlog",
      cmake: { package: "spdlog", target: "spdlog::spdlog" },
      language: "cpp",
      source: `#include <spdlog/spdlog.h>
${requiring("spdlog/version.h", "OUR_SPDLOG")}
${requiring("fmt/core.h", "OUR_FMT")}
#if !defined SPDLOG_COMPILED_LIB || defined FMT_HEADER_ONLY
#error the compiled libraries are not used
#endif
static void show() {
  spdlog::set_pattern("%v");
  spdlog::info("{:>5.1f}", 2.25 * 2);
}`,
      shown: "  4.5",
      libraries: /\/lib(fmt|spdlog)d?\.so/,
      loaded: linkage === "shared" ? 2 : 0,
    };
    await writeUser(workspace, repo, user);
    for (const configuration of ["Debug", "Release"])
      for (const builder of BUILDERS)
        await buildAndCheck(builder, configuration, user, workspace, tools);
  },
);
