/** The toolchain file, which puts the workspace before the system in all of CMake's searches. */
import { dirname, join } from "node:path";
import { HOST_PLATFORM } from "../model/native.ts";
import { runtimeClosure } from "../native/graph/library.ts";
import { tripleOf } from "../native/toolchains/gnu/tools.ts";
import { COMPLETION_FILE } from "./cmake-completion.ts";
import { branches, cmakePath, pathArguments, quoted, withPolicies } from "./cmake-syntax.ts";
import {
  byConfiguration,
  byPlatform,
  CMAKE_SYSTEM_NAMES,
  includeSibling,
  onPlatform,
  VARIANT_FILE,
} from "./cmake-variant.ts";
import type { PlatformTools } from "./cross-tools.ts";
import type { VariantExports } from "./export-model.ts";
import { programDirsOf } from "./programs.ts";

export const TOOLCHAIN_FILE = "toolchain.cmake";

/** A relative path would mean another file in try_compile, which has its own folders. */
const CHAINLOAD = `
if(WS_CHAINLOAD_TOOLCHAIN_FILE)
  get_filename_component(WS_CHAINLOAD_TOOLCHAIN_FILE "\${WS_CHAINLOAD_TOOLCHAIN_FILE}" ABSOLUTE
    BASE_DIR "\${CMAKE_SOURCE_DIR}")
  include("\${WS_CHAINLOAD_TOOLCHAIN_FILE}")
endif()
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES
  WS_PLATFORM WS_CONFIGURATION WS_CHAINLOAD_TOOLCHAIN_FILE)
list(REMOVE_DUPLICATES CMAKE_TRY_COMPILE_PLATFORM_VARIABLES)`;

/** CMake does not know a cross compiler's own folders, and would not even find libm. */
const CROSS_COMPILER_FOLDERS = `
if(NOT CMAKE_FIND_ROOT_PATH AND NOT CMAKE_SYSROOT)
  set(_ws_compiler \${CMAKE_C_COMPILER} \${CMAKE_C_COMPILER_ARG1})
  if(NOT _ws_compiler)
    separate_arguments(_ws_compiler NATIVE_COMMAND "$ENV{CC}")
  endif()
  execute_process(COMMAND \${_ws_compiler} -print-file-name=libm.a
    OUTPUT_VARIABLE _ws_libm OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(IS_ABSOLUTE "\${_ws_libm}" AND EXISTS "\${_ws_libm}")
    get_filename_component(_ws_libraries "\${_ws_libm}/.." ABSOLUTE)
    get_filename_component(_ws_headers "\${_ws_libraries}/../include" ABSOLUTE)
    list(APPEND CMAKE_SYSTEM_LIBRARY_PATH "\${_ws_libraries}")
    list(APPEND CMAKE_SYSTEM_INCLUDE_PATH "\${_ws_headers}")
  endif()
endif()`;

const SEARCH = `
macro(_ws_prepend variable)
  list(PREPEND \${variable} \${ARGN})
  list(REMOVE_DUPLICATES \${variable})
endmacro()

function(_ws_prepend_environment variable)
  file(TO_CMAKE_PATH "$ENV{\${variable}}" paths)
  _ws_prepend(paths \${ARGN})
  if(NOT CMAKE_HOST_WIN32)
    list(JOIN paths ":" paths)
  endif()
  set(ENV{\${variable}} "\${paths}")
endfunction()

# CMake keeps what it found in its cache, even when a fetch has brought another version.
function(_ws_forget_results)
  if("$CACHE{_WS_SEARCHED}" STREQUAL "\${ARGN}")
    return()
  endif()
  if(DEFINED CACHE{_WS_SEARCHED})
    get_cmake_property(entries CACHE_VARIABLES)
  else()
    set(entries "")
  endif()
  foreach(entry IN LISTS entries)
    get_property(type CACHE "\${entry}" PROPERTY TYPE)
    get_property(help CACHE "\${entry}" PROPERTY HELPSTRING)
    set(value "$CACHE{\${entry}}")
    if(entry MATCHES "^(__pkg_config_checked|pkgcfg_lib)_")
      unset("\${entry}" CACHE)
    elseif(entry MATCHES "^CMAKE_" OR NOT type MATCHES "PATH$")
      continue()
    elseif(value MATCHES "^/usr/" AND help MATCHES "^(Path to a |The directory containing a CMake)")
      unset("\${entry}" CACHE)
    else()
      foreach(dir IN LISTS _WS_SEARCHED)
        string(FIND "\${value}/" "\${dir}/" at)
        if(at EQUAL 0)
          unset("\${entry}" CACHE)
        endif()
      endforeach()
    endif()
  endforeach()
  set(_WS_SEARCHED "\${ARGN}" CACHE INTERNAL "")
endfunction()

_ws_forget_results(\${_ws_prefixes} \${_ws_include_dirs} \${_ws_library_dirs} \${_ws_program_dirs})

# From the folder above, CMake finds the config files here but not the links in include/ and lib/.
get_filename_component(_ws_state "\${CMAKE_CURRENT_LIST_DIR}" DIRECTORY)
_ws_prepend(CMAKE_PREFIX_PATH "\${_ws_state}" \${_ws_prefixes})
list(REMOVE_ITEM CMAKE_PREFIX_PATH "\${CMAKE_CURRENT_LIST_DIR}")
_ws_prepend(CMAKE_IGNORE_PATH
  "\${CMAKE_CURRENT_LIST_DIR}/include" "\${CMAKE_CURRENT_LIST_DIR}/lib" \${_ws_cross_program_dirs})
_ws_prepend(CMAKE_INCLUDE_PATH \${_ws_include_dirs})
_ws_prepend(CMAKE_LIBRARY_PATH \${_ws_library_dirs})
_ws_prepend(CMAKE_PROGRAM_PATH \${_ws_program_dirs})
if(CMAKE_FIND_ROOT_PATH OR CMAKE_SYSROOT)
  _ws_prepend(CMAKE_FIND_ROOT_PATH
    "\${_ws_state}" \${_ws_prefixes} \${_ws_include_dirs} \${_ws_library_dirs})
endif()
# The environment still counts when a project sets CMAKE_PREFIX_PATH anew.
_ws_prepend_environment(CMAKE_PREFIX_PATH "\${_ws_state}" \${_ws_prefixes})
_ws_prepend_environment(PKG_CONFIG_PATH "\${_ws_state}/pkgconfig/\${_ws_variant}")

# After a target's own headers and before the system's, as if the modules were installed. In
# try_compile, CMake would take them for the compiler's own folders.
get_property(_ws_in_try_compile GLOBAL PROPERTY IN_TRY_COMPILE)
if(NOT _ws_in_try_compile)
  _ws_prepend(CMAKE_C_STANDARD_INCLUDE_DIRECTORIES \${_ws_standard_include_dirs})
  _ws_prepend(CMAKE_CXX_STANDARD_INCLUDE_DIRECTORIES \${_ws_standard_include_dirs})
endif()
set_property(GLOBAL PROPERTY _ws_has_toolchain TRUE)`;

function unlessSet(variable: string, words: readonly string[], condition = ""): string[] {
  const value = words.map(quoted).join(" ");
  return branches([[`NOT ${variable}${condition}`, [`set(${variable} ${value})`]]]);
}

function platformSettings({ machine, isCross, compilers, runner }: PlatformTools): string[] {
  const lines: string[] = [];
  if (isCross) {
    lines.push(
      ...unlessSet("CMAKE_SYSTEM_NAME", [CMAKE_SYSTEM_NAMES[machine.os]]),
      ...unlessSet("CMAKE_SYSTEM_PROCESSOR", tripleOf(machine).split("-").slice(0, 1)),
    );
  }
  if (machine.os === "none")
    lines.push(...unlessSet("CMAKE_TRY_COMPILE_TARGET_TYPE", ["STATIC_LIBRARY"]));
  if (isCross && runner.length > 0)
    lines.push(...unlessSet("CMAKE_CROSSCOMPILING_EMULATOR", runner));
  if (!compilers) return lines;
  const command = ([program = "", ...args]: readonly string[]): string[] => [
    cmakePath(program),
    ...args,
  ];
  const chosen = [
    ...unlessSet("CMAKE_C_COMPILER", command(compilers.c), " AND NOT DEFINED ENV{CC}"),
    ...unlessSet("CMAKE_CXX_COMPILER", command(compilers.cpp), " AND NOT DEFINED ENV{CXX}"),
  ];
  return [...lines, ...branches([['NOT CMAKE_GENERATOR MATCHES "Visual Studio|Xcode"', chosen]])];
}

function libraryDirsOf({ offers }: VariantExports): string[] {
  const libraries = runtimeClosure(offers.flatMap((it) => it.libraries));
  return libraries.flatMap(({ linkFiles }) => linkFiles.map(dirname));
}

function searchedFolders(
  variant: VariantExports,
  all: readonly VariantExports[],
  isCross: boolean,
): string[] {
  const { view, offers } = variant;
  const { platform, configuration } = view.context.target;
  const usable = offers.filter(({ problem }) => !problem);
  const libraries = runtimeClosure(usable.flatMap((it) => it.libraries));
  const includeDirs = libraries.flatMap((it) => it.includeDirs);
  // One that appears during a build would change the flags of the projects built before it.
  const installed = usable
    .filter((it) => !it.isBuiltExternally)
    .flatMap(({ dir, prefix }) => [prefix, dir].flatMap((it) => (it ? join(it, "include") : [])));
  const siblings = all.filter((it) => it.view.context.target.platform === platform);
  const onHost = all.find(
    ({ view: { context } }) =>
      context.target.platform === HOST_PLATFORM && context.target.configuration === configuration,
  );
  const runnable = isCross && onHost ? onHost : variant;
  const programs = programDirsOf(runnable.offers, runnable.view);
  const hasHostPrograms = (name: string): boolean =>
    programDirsOf(
      runnable.offers.filter((it) => it.name === name),
      runnable.view,
    ).length > 0;
  const replaced = isCross ? offers.filter(({ name }) => hasHostPrograms(name)) : [];
  const folders = {
    _ws_prefixes: usable.flatMap(({ prefix }) => prefix ?? []),
    _ws_include_dirs: includeDirs,
    _ws_standard_include_dirs: installed.filter((it) => includeDirs.includes(it)),
    // A search for png16 must end in the workspace even where this configuration has png16d.
    _ws_library_dirs: [variant, ...siblings].flatMap(libraryDirsOf),
    _ws_program_dirs: programs,
    _ws_cross_program_dirs: programDirsOf(replaced, view).filter((it) => !programs.includes(it)),
    _ws_variant: [view.name],
  };
  return Object.entries(folders).map(([name, dirs]) => `set(${name} ${pathArguments(dirs)})`);
}

export function formatToolchain(
  all: readonly VariantExports[],
  platforms: readonly PlatformTools[],
): string[] {
  const names = quoted(platforms.map((it) => it.platform).join(", "));
  const unknown = `"ws: there is no platform \${_ws_platform}; WS_PLATFORM may be " ${names}`;
  const isCross = ({ view }: VariantExports): boolean =>
    platforms.some((it) => it.isCross && it.platform === view.context.target.platform);
  const unoptimized = all
    .map(({ view }) => view.context.target)
    .filter(({ buildType }) => !buildType.optimized)
    .map(({ configuration }) => quoted(configuration));
  return [
    CHAINLOAD,
    includeSibling(VARIANT_FILE),
    ...withPolicies([
      ...branches([
        ...platforms.map(
          (it) =>
            [
              onPlatform(it.platform),
              [...platformSettings(it), ...(it.isCross ? [CROSS_COMPILER_FOLDERS] : [])],
            ] as const,
        ),
        [undefined, [`message(FATAL_ERROR ${unknown})`]],
      ]),
      ...byPlatform(all, (group) =>
        byConfiguration(group, (it) => searchedFolders(it, all, isCross(it))),
      ),
      `set_property(GLOBAL PROPERTY DEBUG_CONFIGURATIONS ${[...new Set(unoptimized)].join(" ")})`,
      SEARCH,
    ]),
    includeSibling(COMPLETION_FILE),
  ];
}
