// A workspace of C libraries and one program, described for ws, for CMake and for Gradle.
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { execute } from "./measure.js";

/** @typedef {{ projects: number, sources: number, headers: number }} Size */

/**
 * Writes the projects to `<folder>/origin`, where CMake and Gradle build them, and has ws clone
 * them into `<folder>/workspace`. Each library uses the one before it.
 * @param {string} folder
 * @param {Size} size
 * @param {(cwd: string) => import("./measure.js").Command} fetch
 */
export async function writeProjects(folder, size, fetch) {
  const [origin, workspace] = [path.join(folder, "origin"), path.join(folder, "workspace")];
  const names = Array.from({ length: size.projects }, (_, index) => `lib${index}`);
  for (const [index, name] of names.entries()) {
    const cwd = path.join(origin, name);
    const used = names[index - 1];
    write(cwd, { ...libraryCode(name, used, size), ...libraryBuilds(name, used, origin) });
    await commit(cwd);
  }
  for (const root of [origin, workspace]) write(root, program(names, origin));
  await execute(fetch(workspace));
  return { origin, workspace, names };
}

/**
 * Each source includes five of the library's headers and one of the library that it uses.
 * @param {string} name
 * @param {string | undefined} used
 * @param {Size} size
 */
function libraryCode(name, used, { sources, headers }) {
  /** @type {Record<string, string>} */
  const files = {};
  for (let index = 0; index < headers; index++) {
    const declarations = `enum { ${name}_value${index} = ${index} };\nint ${name}_f${index}(void);`;
    files[`src/main/headers/${name}/h${index}.h`] = `#pragma once\n${declarations}\n`;
  }
  for (let index = 0; index < sources; index++) {
    const own = [0, 1, 2, 3, 4].map((step) => (index + step) % headers);
    const includes = own.map((header) => `#include <${name}/h${header}.h>\n`);
    const terms = own.map((header) => `${name}_value${header}`);
    if (used !== undefined) {
      includes.push(`#include <${used}/h${own[0]}.h>\n`);
      terms.push(`${used}_f${own[0]}()`);
    }
    const definition = `int ${name}_f${index}(void) { return ${terms.join(" + ")}; }\n`;
    files[`src/main/c/s${index}.c`] = includes.join("") + definition;
  }
  return files;
}

/**
 * @param {string} name
 * @param {string | undefined} used
 * @param {string} origin
 */
function libraryBuilds(name, used, origin) {
  const manifest = {
    name,
    sourceDependencies: used ? { [`../${used}`]: { git: path.join(origin, used) } } : {},
    native: { libraries: { [name]: { linkage: "static", implementation: used && `../${used}` } } },
  };
  return {
    "ws.yaml": JSON.stringify(manifest),
    "CMakeLists.txt": `
      file(GLOB sources src/main/c/*.c)
      add_library(${name} STATIC \${sources})
      target_include_directories(${name} PUBLIC src/main/headers)
      ${used ? `target_link_libraries(${name} PRIVATE ${used})` : ""}`,
    "build.gradle": gradleComponent("NativeLibrarySpec", used ? [used] : []),
  };
}

/**
 * @param {string[]} names
 * @param {string} origin
 */
function program(names, origin) {
  const top = names.at(-1);
  const manifest = {
    name: "app",
    sourceDependencies: { [top]: { git: path.join(origin, top) } },
    native: { executables: { app: { implementation: top } } },
  };
  return {
    "src/main/c/main.c": `#include <${top}/h0.h>\nint main(void) { return ${top}_f0() == 0; }\n`,
    "ws.yaml": JSON.stringify(manifest),
    "CMakeLists.txt": `
      cmake_minimum_required(VERSION 3.16)
      project(app C)
      set(CMAKE_POSITION_INDEPENDENT_CODE ON)
      set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
      ${names.map((name) => `add_subdirectory(${name})`).join("\n")}
      add_executable(app src/main/c/main.c)
      target_link_libraries(app PRIVATE ${top})`,
    "settings.gradle": names.map((name) => `include "${name}"\n`).join(""),
    // Gradle does not pass on what a static library needs.
    "build.gradle": gradleComponent("NativeExecutableSpec", names.toReversed()),
  };
}

/**
 * @param {string} type
 * @param {string[]} used
 */
function gradleComponent(type, used) {
  const libraries = used.map((it) => `lib project: ":${it}", library: "main", linkage: "static"`);
  return `
    apply plugin: "c"
    model {
      components {
        main(${type}) {
          binaries.all {
            cCompiler.args "-g", "-fPIC"
            ${libraries.join("\n")}
          }
        }
      }
    }`;
}

/**
 * @param {string} folder
 * @param {Record<string, string>} files
 */
function write(folder, files) {
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
    writeFileSync(path.join(folder, file), text);
  }
}

/** @param {string} cwd */
async function commit(cwd) {
  const env = { GIT_CONFIG_GLOBAL: "/dev/null", GIT_CONFIG_NOSYSTEM: "1" };
  const author = ["-c", "user.name=Bench", "-c", "user.email=bench@example.org"];
  for (const args of [["init"], ["add", "."], [...author, "commit", "--message=All"]]) {
    await execute({ argv: ["git", ...args], cwd, env });
  }
}
