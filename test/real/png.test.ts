// zlib and libpng in the forms that test/e2e/real-png.test.ts leaves out.
import { test } from "../support/native-fixtures.ts";
import { BUILDERS, buildAndCheck, publishAll, writeUser } from "../support/real-libraries.ts";
import { pngStack, pngUser } from "../support/real-png.ts";

const timeout = 1_200_000;

test("static zlib and libpng serve every kind of project", { timeout }, async ({
  workspace,
  repo,
  tools,
}) => {
  for (const tool of ["cmake", "pkg-config", "zlib", "png"] as const) tools.need(tool);
  await publishAll(workspace, repo, tools, pngStack("static"));
  const user = pngUser("static");
  await writeUser(workspace, repo, user);
  for (const configuration of ["Debug", "Release"])
    for (const builder of BUILDERS)
      await buildAndCheck(builder, configuration, user, workspace, tools);
});

test.for(["shared", "static"] as const)(
  "%s zlib and libpng are built for arm64, and their users run under qemu",
  { timeout },
  async (linkage, { workspace, repo, tools }) => {
    for (const tool of ["cmake", "pkg-config", "zlib", "png", "aarch64-g++"] as const)
      tools.need(tool);
    const runner = [tools.need("qemu-aarch64"), "-L", "/usr/aarch64-linux-gnu"];
    const native = {
      platforms: { arm64: { os: "linux", toolchain: "cross", runner } },
      toolchains: { cross: { kind: "gcc", prefix: "aarch64-linux-gnu-" } },
    };
    const onlyArm = {
      configurationSetTypes: { ARM: { like: "DLL", platforms: ["arm64"] } },
      configurationSets: { main: { type: "ARM" } },
    };
    await publishAll(workspace, repo, tools, pngStack(linkage, { native, ...onlyArm }));
    const user = { ...pngUser(linkage), cross: { platform: "arm64", native, runner } };
    await writeUser(workspace, repo, user);
    // Meson and make are told of the compiler as in any cross build, and of no library.
    await workspace.write(
      "arm64.ini",
      `[binaries]\nc = 'aarch64-linux-gnu-gcc'\npkgconfig = 'pkg-config'
[host_machine]\nsystem = 'linux'\ncpu_family = 'aarch64'\ncpu = 'aarch64'\nendian = 'little'\n`,
    );
    for (const configuration of ["Debug", "Release"]) {
      for (const builder of BUILDERS) {
        workspace.env.MESON_CROSS = "--cross-file arm64.ini";
        workspace.env.CC = builder === "make" ? "aarch64-linux-gnu-gcc" : undefined;
        await buildAndCheck(builder, configuration, user, workspace, tools);
      }
    }
  },
);
