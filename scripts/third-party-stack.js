// A stack of real libraries from Debian's `.orig` archives, for the tests and the benchmark.
import { existsSync, readdirSync } from "node:fs";
import path from "node:path";
import { upstreamArchiveFolder } from "./tools.js";

/**
 * @typedef {object} StackLibrary
 * @property {string} debian Its source package.
 * @property {object} [entry] What its entry says beside the URL.
 * @property {string} header
 * @property {string} call A C++ expression that uses it.
 * @property {string} shown What that prints.
 * @property {[name: string, target: string]} cmake What any CMake project writes to use it.
 */

/** @type {Record<string, StackLibrary>} */
export const STACK = {
  zlib: {
    debian: "zlib",
    // Debian's archive lacks a file that CMakeLists.txt names.
    entry: { buildWith: "configure" },
    header: "<zlib.h>",
    call: 'crc32(0, (const Bytef *)"ws", 2)',
    shown: "3903577416",
    cmake: ["ZLIB", "ZLIB::ZLIB"],
  },
  png: {
    debian: "libpng1.6",
    entry: { uses: ["dep/zlib"] },
    header: "<png.h>",
    call: "bool(png_create_write_struct(PNG_LIBPNG_VER_STRING, 0, 0, 0))",
    shown: "1",
    cmake: ["PNG", "PNG::PNG"],
  },
  jpeg: {
    debian: "libjpeg-turbo",
    header: "<jpeglib.h>",
    call: "[] { jpeg_error_mgr it; return jpeg_std_error(&it)->num_warnings; }()",
    shown: "0",
    cmake: ["JPEG", "JPEG::JPEG"],
  },
  fmt: {
    debian: "fmtlib",
    header: "<fmt/core.h>",
    call: 'fmt::format("{:#x}", 255)',
    shown: "0xff",
    cmake: ["fmt", "fmt::fmt"],
  },
  spdlog: {
    debian: "spdlog",
    entry: { uses: ["dep/fmt"], buildWith: { cmake: ".", args: ["-DSPDLOG_FMT_EXTERNAL=ON"] } },
    header: "<spdlog/spdlog.h>",
    call: 'spdlog::level::from_str("warning")',
    shown: "3",
    cmake: ["spdlog", "spdlog::spdlog"],
  },
  "yaml-cpp": {
    debian: "yaml-cpp",
    header: "<yaml-cpp/yaml.h>",
    call: 'YAML::Load("{a: 7}")["a"].as<int>()',
    shown: "7",
    cmake: ["yaml-cpp", "yaml-cpp"],
  },
  json: {
    debian: "nlohmann-json3",
    header: "<nlohmann/json.hpp>",
    call: 'nlohmann::json::parse("[1, 2]").dump()',
    shown: "[1,2]",
    cmake: ["nlohmann_json", "nlohmann_json::nlohmann_json"],
  },
  zstd: {
    debian: "libzstd",
    entry: { buildWith: { cmake: "build/cmake" } },
    header: "<zstd.h>",
    call: "ZSTD_compressBound(1000)",
    shown: "1066",
    cmake: ["zstd", "zstd::libzstd_static"],
  },
  tinyxml2: {
    debian: "tinyxml2",
    entry: { buildWith: "meson" },
    header: "<tinyxml2.h>",
    call: 'tinyxml2::XMLDocument().Parse("<a/>")',
    shown: "0",
    cmake: ["tinyxml2", "tinyxml2::tinyxml2"],
  },
  pcre2: {
    debian: "pcre2",
    entry: { buildWith: "configure" },
    header: "<pcre2.h>",
    call: "pcre2_config(PCRE2_CONFIG_NEWLINE, 0)",
    shown: "4",
    cmake: ["pcre2", "pcre2::pcre2"],
  },
  lua: {
    debian: "lua5.4",
    entry: {
      native: {
        libraries: {
          lua: { sources: "src/*.c", exclude: ["src/lua.c", "src/luac.c"], publicHeaders: "src" },
        },
      },
    },
    header: "<lua.hpp>",
    call: '[] { auto it = luaL_newstate(); luaL_dostring(it, "return 6 * 7"); return lua_tointeger(it, 1); }()',
    shown: "42",
    cmake: ["lua", "lua::lua"],
  },
  flatbuffers: {
    debian: "flatbuffers",
    header: '"point_generated.h"',
    call: "[] { flatbuffers::FlatBufferBuilder it; it.Finish(CreatePoint(it, 5)); return GetPoint(it.GetBufferPointer())->x(); }()",
    shown: "5",
    cmake: ["Flatbuffers", "flatbuffers::flatbuffers"],
  },
};

/**
 * Undefined until `ensureUpstreamArchive` has fetched it.
 * @param {string} debian
 */
export function upstreamArchive(debian) {
  const dir = upstreamArchiveFolder(debian);
  const name = (existsSync(dir) ? readdirSync(dir) : []).find((it) => /\.orig\.tar\.\w+$/.test(it));
  return name && path.join(dir, name);
}

/** @param {string[]} names */
export function stackOutput(names) {
  return names.map((name) => `${name} ${STACK[name].shown}`).join("\n");
}

/**
 * The files of a program that calls each library, for ws and for CMake.
 * @param {string[]} names
 * @param {(debian: string) => string} urlOf
 * @param {object} [more] Further keys of the manifest.
 */
export function stackProject(names, urlOf, more = {}) {
  const libraries = names.map((name) => ({ name, ...STACK[name] }));
  const generates = names.includes("flatbuffers");
  const flatc = ["dep/flatbuffers:flatc", "--cpp", "-o", "<Output>", "point.fbs"];
  const generate = { command: flatc, inputs: "point.fbs", outputs: "point_generated.h" };
  const app = {
    sources: "main.cpp",
    implementation: names.map((name) => `dep/${name}`),
    generate: generates ? [generate] : [],
  };
  const entries = libraries.map((it) => [`dep/${it.name}`, { url: urlOf(it.debian), ...it.entry }]);
  const manifest = {
    thirdPartyDependencies: Object.fromEntries(entries),
    native: { executables: { app } },
    ...more,
  };
  const main = [
    "#define PCRE2_CODE_UNIT_WIDTH 8",
    ...["<cstdio>", "<iostream>", ...libraries.map((it) => it.header)].map(
      (it) => `#include ${it}`,
    ),
    "int main() {",
    ...libraries.map(({ name, call }) => `  std::cout << "${name} " << ${call} << "\\n";`),
    "}",
  ];
  const cmake = [
    "cmake_minimum_required(VERSION 3.19)",
    "project(app C CXX)",
    ...libraries.map((it) => `find_package(${it.cmake[0]} REQUIRED)`),
    `add_executable(app main.cpp${generates ? " point_generated.h" : ""})`,
    "target_include_directories(app PRIVATE ${CMAKE_BINARY_DIR})",
    `target_link_libraries(app ${libraries.map((it) => it.cmake[1]).join(" ")})`,
    generates
      ? "add_custom_command(OUTPUT point_generated.h COMMAND flatbuffers::flatc --cpp ${CMAKE_SOURCE_DIR}/point.fbs)"
      : "",
  ];
  return {
    "ws.yaml": JSON.stringify(manifest, undefined, 1),
    "main.cpp": `${main.join("\n")}\n`,
    "point.fbs": "table Point { x: int; }\nroot_type Point;\n",
    "CMakeLists.txt": `${cmake.join("\n")}\n`,
  };
}
