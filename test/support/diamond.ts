// Published modules in a diamond: `left` (shared) and `right` (static) both use `base` (shared).
import type { Folder } from "./folder.ts";
import { library, printing, publishModule } from "./native-project.ts";
import type { Workspace } from "./workspace.ts";

/** Its function gives ten times the major version, and one more in Release. */
export function publishBase(beside: Workspace, repository: Folder, major: number) {
  const isRelease = ["#ifdef NDEBUG", "#define R 1", "#else", "#define R 0", "#endif"];
  const blocks = { version: `${major}.0`, native: { libraries: { base: null } } };
  return publishModule(
    beside,
    repository,
    "base",
    blocks,
    library("base", `${major}0 + R`, ...isRelease),
  );
}

export async function publishDiamond(beside: Workspace, repository: Folder): Promise<void> {
  await publishBase(beside, repository, 1);
  const sides = {
    left: { linkage: "shared", publicDefines: 'WORD="a b;c>$x"' },
    right: { linkage: "static" },
  };
  for (const [name, settings] of Object.entries(sides)) {
    const blocks = {
      packedDependencies: { "dep/base": "org:base:1.0" },
      native: { libraries: { [name]: { ...settings, implementation: "dep/base" } } },
    };
    await publishModule(
      beside,
      repository,
      name,
      blocks,
      library(name, "base()", "#include <base.h>"),
    );
  }
}

/** Prints what both sides say, and the length of left's define, which is 8. */
export const DIAMOND_MAIN = printing(
  ["left()", "right()", "(int)sizeof(WORD) - 1"],
  "#include <left.h>",
  "#include <right.h>",
);

export function declareDiamond(workspace: Workspace, repository: Folder, blocks: object = {}) {
  const all = (name: string) => ({ dependency: `org:${name}:1.0`, configuration: "build->*" });
  return workspace.declare(
    repository,
    { "dep/left": all("left"), "dep/right": all("right") },
    blocks,
  );
}
