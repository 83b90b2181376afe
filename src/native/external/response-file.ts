import { join } from "node:path";
import { keyOf } from "../../platform/digest.ts";
import { writeIfChanged } from "../../platform/fs/files.ts";
import { buildStateDir } from "../../workspace/outputs.ts";
import { formatResponseFile } from "../ninja/response-files.ts";
import type { ExternalBuild } from "./external-build.ts";

/** Returns `@file`, which stands for a flag that no quoting gets through a build system. */
export function inResponseFile({ root, toolchain }: ExternalBuild, flag: string): string {
  const text = formatResponseFile([flag], toolchain?.kind === "msvc" ? "windows" : "gnu");
  const file = join(buildStateDir(root), "flags", `${keyOf(text)}.rsp`);
  writeIfChanged(file, text);
  return `@${file}`;
}
