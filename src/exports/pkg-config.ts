import { basename, dirname } from "node:path";
import type { Machine } from "../model/native.ts";
import { systemLibraryFlags } from "../native/toolchains/gnu/link.ts";
import type { ExportedDependency } from "./export-model.ts";
import { flatten, loaderFlags } from "./usage.ts";

function words(all: readonly string[]): string {
  const portable = all.map((it) => (process.platform === "win32" ? it.replaceAll("\\", "/") : it));
  return portable.map((it) => it.replace(/[\s\\"'#{]/g, "\\$&")).join(" ");
}

/** It lists all that is needed and requires no other file, so static libraries link without `--static`. */
export function formatPkgConfig(
  name: string,
  { version, defaults }: Pick<ExportedDependency, "version" | "defaults">,
  machine: Machine,
): string {
  const usage = flatten(defaults);
  const compile = [
    ...usage.includeDirs.map((dir) => `-I${dir}`),
    ...usage.defines.map((it) => `-D${it}`),
    ...usage.compileArgs,
  ];
  // pkgconf protects a space only in options that it knows, such as -L.
  const link = [
    ...usage.linkFiles.flatMap((file) =>
      machine.os === "macos" ? file : [`-L${dirname(file)}`, `-l:${basename(file)}`],
    ),
    ...usage.linkArgs,
    ...usage.systemLibraries.flatMap(systemLibraryFlags),
    ...loaderFlags(
      usage.runtimeDirs.filter((dir) => !/\s/.test(dir)),
      machine,
    ).flat(),
  ];
  return [
    `Name: ${words([name])}`,
    "Description: Fetched by ws",
    `Version: ${words([version || "0"])}`,
    `Cflags: ${words(compile)}`,
    `Libs: ${words(link)}`,
    "",
  ].join("\n");
}
