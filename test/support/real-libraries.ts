// Real libraries from Debian's sources, and projects of four kinds that use them. The system has
// copies of the same libraries, so each build must show that it took the workspace's.
import fs from "node:fs/promises";
import { expect } from "vitest";
import type { Folder } from "./folder.ts";
import { moduleManifest, writeFiles } from "./native-project.ts";
import type { Tools } from "./tools.ts";
import type { Workspace } from "./workspace.ts";

export interface RealLibrary {
  name: string;
  debianSource: string;
  blocks: object;
  /** Changes that tell this copy from the system's, by file. */
  marks?: Record<string, (text: string) => string>;
}

export const appending = (lines: string) => (text: string) => `${text}\n${lines}\n`;

/** Lines of C that fail unless the header that was read defines the macro. */
export const requiring = (header: string, macro: string) =>
  `#include <${header}>\n#ifndef ${macro}\n#error ${header} of the system was read\n#endif`;

/** Publishes each as `org:<name>:1.0`, and then deletes the projects and their cache. */
export async function publishAll(
  beside: Workspace,
  repo: Folder,
  tools: Tools,
  all: RealLibrary[],
) {
  const projects: Workspace[] = [];
  for (const { name, debianSource, blocks, marks = {} } of all) {
    const project = await beside.another({ name, home: "producer" });
    const options = { recursive: true, preserveTimestamps: true };
    await fs.cp(tools.needDebianSource(debianSource), project.dir, options);
    for (const [file, change] of Object.entries(marks))
      await project.write(
        file,
        change((await project.exists(file)) ? await project.read(file) : ""),
      );
    await writeFiles(project, moduleManifest(name, repo, blocks));
    expect((await project.ok("publish")).stderr).not.toMatch(/^warning: /m);
    projects.push(project);
  }
  for (const project of projects) await project.remove(".");
  await projects[0]?.remove(projects[0].home);
}

export interface User {
  /** The module that it declares, and the name of that module's .pc file. */
  module: string;
  pkgConfig: string;
  /** What a project that knows nothing of ws writes. */
  cmake: { package: string; target: string };
  language: "c" | "cpp";
  /** Includes and a function `show`, which prints one line. */
  source: string;
  shown: string;
  /** Matches the paths of the stack's shared libraries, and how many of them are loaded. */
  libraries: RegExp;
  loaded: number;
  /** For a cross build. */
  cross?: { platform: string; native: object; runner: string[] };
}

export const BUILDERS = ["native", "cmake", "cmake 4", "meson", "make"] as const;

const MAIN = `
#include <stdio.h>
int main(void) {
  show();
  fflush(stdout);
  FILE *maps = fopen("/proc/self/maps", "r");
  for (int each; (each = fgetc(maps)) != EOF;) putchar(each);
  return 0;
}`;

export async function writeUser(workspace: Workspace, repo: Folder, user: User) {
  const { module, pkgConfig, cmake, language, cross } = user;
  const main = `main.${language}`;
  const executables = { app: { sources: main, implementation: `dep/${module}` } };
  const native = { executables, ...cross?.native };
  await workspace.declare(repo, { [`dep/${module}`]: `org:${module}:1.0` }, { native });
  await writeFiles(workspace, {
    [main]: user.source + MAIN,
    "CMakeLists.txt": [
      "cmake_minimum_required(VERSION 3.19)",
      `project(app ${language === "c" ? "C" : "CXX"})`,
      `find_package(${cmake.package} REQUIRED)`,
      `add_executable(app ${main})`,
      `target_link_libraries(app ${cmake.target})`,
    ].join("\n"),
    "meson.build": [
      `project('app', '${language}')`,
      `executable('app', '${main}', dependencies: dependency('${pkgConfig}'))`,
    ].join("\n"),
    Makefile: [
      `$(OUT)/app: ${main}`,
      "\tmkdir -p $(OUT)",
      `\t$(${language === "c" ? "CC" : "CXX"}) $< -o $@ $(shell pkg-config --cflags --libs ${pkgConfig})`,
    ].join("\n"),
  });
  await workspace.ok("fetch");
}

/** Runs the program with no search path, and checks what it printed and loaded. */
async function check(program: string, allowed: string, user: User, tools: Tools) {
  const command = [...(user.cross?.runner ?? []), program];
  const env = { LD_LIBRARY_PATH: undefined };
  const { stdout } = await tools.run("bash", ["-c", '"$@"', "bash", ...command], { env });
  expect(stdout.split("\n")[0]).toBe(user.shown);
  const loaded = [...new Set(stdout.match(/ \/.*/g))].filter((it) => user.libraries.test(it));
  expect(loaded).toEqual(Array(user.loaded).fill(expect.stringContaining(allowed)));
}

export async function buildAndCheck(
  builder: (typeof BUILDERS)[number],
  configuration: string,
  user: User,
  workspace: Workspace,
  tools: Tools,
) {
  const { platform = process.arch } = user.cross ?? {};
  const variant = `${platform}_${configuration}`;
  const choice = ["--platform", platform, "--configuration", configuration];
  const out = workspace.path(`out-${builder.replace(" ", "")}-${variant}`);
  if (builder === "native") {
    await workspace.ok("install", ...choice);
    await check(workspace.path("build", variant, "bin/app"), workspace.path("build"), user, tools);
    await fs.rename(workspace.path("build/install", variant), out);
    return check(`${out}/bin/app`, out, user, tools);
  }
  const cmake = `cmake -G Ninja -B "$OUT" --toolchain .ws/cmake/toolchain.cmake -DCMAKE_BUILD_TYPE=${configuration} ${user.cross ? `-DWS_PLATFORM=${platform}` : ""}; cmake --build "$OUT"`;
  const paths = (await workspace.ok("env", ...choice)).stdout;
  const scripts = {
    cmake: () => cmake,
    "cmake 4": () => `PATH=${tools.needCmake4()}:$PATH; ${cmake}`,
    meson: () => `${paths}${tools.need("meson")} setup "$OUT" $MESON_CROSS; ninja -C "$OUT"`,
    make: () => `${paths}${tools.need("make")}`,
  };
  await tools.run("bash", ["-ec", scripts[builder]()], {
    cwd: workspace.dir,
    env: { ...workspace.env, OUT: out },
  });
  await check(`${out}/app`, workspace.home, user, tools);
}
