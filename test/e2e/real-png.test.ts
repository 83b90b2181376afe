// The one real stack that every run of the tests builds. test/real has the others.
import { test } from "../support/native-fixtures.ts";
import { BUILDERS, buildAndCheck, publishAll, writeUser } from "../support/real-libraries.ts";
import { pngStack, pngUser } from "../support/real-png.ts";

test("zlib and libpng are published, and win over the system's in every kind of project", {
  timeout: 600_000,
}, async ({ workspace, repo, tools }) => {
  for (const tool of ["cmake", "pkg-config", "zlib", "png"] as const) tools.need(tool);
  await publishAll(workspace, repo, tools, pngStack("shared"));
  const user = pngUser("shared");
  await writeUser(workspace, repo, user);
  for (const configuration of ["Debug", "Release"])
    for (const builder of BUILDERS)
      await buildAndCheck(builder, configuration, user, workspace, tools);
});
