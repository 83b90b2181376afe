import { basename, dirname } from "node:path";
import type { Machine } from "../model/native.ts";
import type { Library } from "../native/graph/library.ts";
import { systemLibraryFlags } from "../native/toolchains/gnu/link.ts";
import { flatten, loaderFlags } from "./usage.ts";

function words(all: readonly string[]): string {
  const portable = all.map((it) => (process.platform === "win32" ? it.replaceAll("\\", "/") : it));
  return portable.map((it) => it.replace(/[\s\\"'#{]/g, "\\$&")).join(" ");
}

/** It lists all flags and has no `Requires`, so static libraries link without `--static`. */
export function formatPkgConfig(
  name: string,
  version: string,
  libraries: readonly Library[],
  machine: Machine,
): string {
  const usage = flatten(libraries);
  const compile = [
    ...usage.includeDirs.map((dir) => `-I${dir}`),
    ...usage.defines.map((it) => `-D${it}`),
    ...usage.compileArgs,
  ];
  const runtimeDirs = usage.runtimeDirs.filter((dir) => !/\s/.test(dir));
  // pkgconf protects a space only in options that it knows, such as -L.
  const link = [
    ...usage.linkFiles.flatMap((file) =>
      machine.os === "macos" ? file : [`-L${dirname(file)}`, `-l:${basename(file)}`],
    ),
    ...usage.linkArgs,
    ...usage.systemLibraries.flatMap(systemLibraryFlags),
    ...loaderFlags(runtimeDirs, machine).flat(),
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
