// Tiny third-party libraries, as archives beside a workspace.
import { stringify } from "yaml";
import { buildTar } from "./tar-builder.ts";
import type { Workspace } from "./workspace.ts";

export type Files = Record<string, string>;

/** Writes `vendor/<name>-1.0.tar`, and gives its path. */
export async function vendor(workspace: Workspace, name: string, files: Files): Promise<string> {
  const entries = Object.entries(files).map(([path, text]) => ({
    name: `${name}-1.0/${path}`,
    content: `${text}\n`,
  }));
  await workspace.write(`vendor/${name}-1.0.tar`, buildTar(entries));
  return `vendor/${name}-1.0.tar`;
}

export function declareLibraries(workspace: Workspace, libraries: object, more = {}) {
  const manifest = { thirdPartyDependencies: libraries, ...more };
  return workspace.write("ws.yaml", stringify(manifest, { aliasDuplicateObjects: false }));
}

/** One function, which has the library's name and returns the expression. */
export function sourcesOf(name: string, expression: string, ...firstLines: string[]): Files {
  return {
    [`${name}.h`]: `int ${name}(void);`,
    [`${name}.c`]: [...firstLines, `int ${name}(void) { return ${expression}; }`].join("\n"),
  };
}

export function cmakeListsOf(name: string, ...lines: string[]): Files {
  const all = [
    "cmake_minimum_required(VERSION 3.19)",
    `project(${name} C)`,
    `add_library(${name} ${name}.c)`,
    ...lines,
    `install(TARGETS ${name})`,
    `install(FILES ${name}.h DESTINATION include)`,
  ];
  return { "CMakeLists.txt": all.join("\n") };
}

/** A library of one header, whose build is a script that starts with these lines. */
export async function scripted(workspace: Workspace, name: string, ...lines: string[]) {
  const script = [...lines, 'mkdir -p "$1/include"', `cp ${name}.h "$1/include"`].join("\n");
  const url = await vendor(workspace, name, { "build.sh": script, [`${name}.h`]: "// one" });
  return { url, buildWith: { command: ["sh", "build.sh", "<Install>"] } };
}

/** The names of the libraries that a run built. */
export function built({ stderr }: { stderr: string }): string[] {
  return (stderr.match(/(?<=^building )\S+/gm) ?? []).sort();
}
