import type * as v from "valibot";
import { isPlainName } from "../../model/coordinate.ts";
import {
  FRAMEWORKS,
  LINKAGES,
  moduleName,
  SANITIZERS,
  SYSTEMS,
  TOOLCHAIN_KINDS,
} from "../../model/native.ts";
import {
  block,
  flag,
  list,
  named,
  oneOf,
  optional,
  orEmpty,
  parsed,
  required,
  shortOr,
  text,
} from "./building-blocks.ts";
import { namePart } from "./configurations.ts";
import { usage } from "./dependencies.ts";
import { anyPath, commandLine, innerPath } from "./paths.ts";

const texts = list(text);
const paths = list(anyPath);
const linkage = oneOf(...LINKAGES);
const seconds = parsed("a number of seconds", (input) =>
  Number(input) > 0 ? Number(input) : undefined,
);
const fileName = parsed("a file's name", (input) => (isPlainName(input) ? input : undefined));
const identifier = parsed("a name of letters, digits and _", (input) =>
  input && input === moduleName(input) ? input : undefined,
);
const libraryVersion = parsed("a version such as 1 or 1.2.3", (input) =>
  /^\d+(\.\d+)*$/.test(input) ? input : undefined,
);
const swiftVersion = parsed("a version such as 5 or 6", (input) =>
  /^\d+(\.\d+)?$/.test(input) ? input : undefined,
);

const uses = list(
  shortOr(
    text,
    block({
      use: required("A component's name, a dependency's path, or <path>:<component>.", text),
      linkage: optional("Default: the library's first.", linkage),
      flavor: optional("Default: the one being built.", text),
      wholeArchive: optional("True links every object of a static library, used or not.", flag),
    }),
  ),
);

const flagKeys = {
  defines: optional("Macros, as NAME or NAME=value.", texts),
  cArgs: optional("For C and Objective-C.", texts),
  cppArgs: optional("For C++ and Objective-C++.", texts),
  asmArgs: optional("For assembler.", texts),
  rcArgs: optional("For Windows resources.", texts),
  swiftArgs: optional("For Swift.", texts),
  linkerArgs: optional("For linking.", texts),
};

const settingKeys = {
  sources: optional("Ant patterns, or folders. Default: src/<name>/cpp and the like.", paths),
  exclude: optional("Ant patterns of sources to leave out.", paths),
  publicHeaders: optional("Include folders for it and its users.", paths),
  privateHeaders: optional("Include folders for it alone.", paths),
  precompiledHeader: optional("A header to compile once, and to include first everywhere.", paths),
  standard: optional("Such as c++17 or c11.", texts),
  swiftVersion: optional("Swift's language mode, such as 5 or 6.", list(swiftVersion)),
  api: optional("Libraries that its users get too.", uses),
  implementation: optional("Libraries for it alone.", uses),
  publicDefines: optional("Macros for it and its users.", texts),
  ...flagKeys,
  systemLibraries: optional("Libraries that the linker finds by name.", texts),
  templates: optional(
    "Headers or sources that are filled in from a template.",
    list(
      block({
        template: required("A file with @NAME@ and #cmakedefine lines.", anyPath),
        output: optional("The name to include. Default: the template's, without .in.", innerPath),
        values: optional("What takes the place of each name.", named(orEmpty(text))),
      }),
    ),
  ),
  generate: optional(
    "Commands that make sources or headers in the folder <Output>.",
    list(
      block({
        command: required(
          "A program, an executable component or <dependency>:<program>, and its arguments.",
          commandLine,
        ),
        inputs: optional("The files that it reads, as Ant patterns.", paths),
        outputs: required("The files that it writes, relative to <Output>.", list(innerPath)),
      }),
    ),
  ),
};

const when = block({
  configuration: optional("Such as Debug.", texts),
  platform: optional("Such as x64.", texts),
  os: optional("The system that is built for.", list(oneOf(...SYSTEMS))),
  flavor: optional("One of the project's flavors.", texts),
  toolchain: optional("A kind, such as gcc, or a toolchain's name.", texts),
  linkage: optional("The library's own.", list(linkage)),
  files: optional("Ant patterns of the only sources that get these macros and arguments.", paths),
  ...settingKeys,
});

const componentKeys = {
  ...settingKeys,
  baseName: optional("Of its files. Default: its name.", fileName),
  module: optional("The name by which Swift imports it. Default: its name.", identifier),
  visibility: optional("Of symbols that do not state theirs.", oneOf("default", "hidden")),
  publish: optional("False leaves it out of the published module.", flag),
  platforms: optional("Build it only for these.", texts),
  configurations: optional("Build it only in these.", texts),
  flavors: optional("Build it only in these.", texts),
  when: optional("Settings that are added where all their conditions hold.", list(when)),
};

const library = block({
  linkage: optional("Default: shared.", list(linkage)),
  version: optional("Of the shared library's file.", libraryVersion),
  soversion: optional("Of its interface. Default: the first number of version.", libraryVersion),
  exportHeader: optional("A header to make, with the macro that exports a symbol.", innerPath),
  exportAll: optional("True exports every symbol of a DLL, as other systems do.", flag),
  ...componentKeys,
});

const test = block({
  component: optional("The library or executable whose objects are linked in.", text),
  framework: optional(
    "Default: plain, a program that passes by exiting with 0.",
    oneOf(...FRAMEWORKS),
  ),
  args: optional("For the test program.", texts),
  workingDir: optional("Where it runs.", anyPath),
  env: optional("Variables for the test program.", named(orEmpty(text))),
  ignoreFailures: optional("True reports failures without failing.", flag),
  timeout: optional("In seconds. Default: 600.", seconds),
  ...componentKeys,
});

export type SettingsEntry = v.InferOutput<v.ObjectSchema<typeof settingKeys, undefined>>;
export type ComponentEntry = v.InferOutput<typeof library> & v.InferOutput<typeof test>;

export const native = block({
  flavors: optional("Editions that are built from the same sources.", list(namePart)),
  platforms: optional(
    "Machines to build for, beside x64 and Win32.",
    named(
      orEmpty(
        block({
          os: optional("Default: the host's.", oneOf(...SYSTEMS)),
          arch: optional("Default: the platform's name.", text),
          toolchain: optional("Default: the first that can build for it.", text),
          required: optional("True fails where it cannot be built.", flag),
          runner: optional("A command that runs its programs on the host.", commandLine),
        }),
      ),
    ),
  ),
  buildTypes: optional(
    "Configurations beside Debug and Release, or additions to those.",
    named(
      orEmpty(
        block({
          like: optional("Default: Debug.", oneOf("Debug", "Release")),
          sanitize: optional("Checks to compile in.", list(oneOf(...SANITIZERS))),
          coverage: optional("True makes programs record which lines ran.", flag),
          lto: optional("True optimises at link time.", flag),
          publish: optional("False leaves it out of the published module.", flag),
          ...flagKeys,
        }),
      ),
    ),
  ),
  toolchains: optional(
    "Compilers, tried before those on PATH.",
    named(
      block({
        kind: required("The family of compilers.", oneOf(...TOOLCHAIN_KINDS)),
        prefix: optional("Of its programs' names, such as aarch64-linux-gnu-.", anyPath),
        path: optional("The compiler, or its folder.", anyPath),
        args: optional("For every compile and link.", texts),
        required: optional("True fails where it is missing.", flag),
      }),
    ),
  ),
  launcher: optional(
    "ccache, sccache, distcc, icecc or none. Default: an installed cache.",
    commandLine,
  ),
  remoteCache: optional("The URL of ccache's remote store.", text),
  libraries: optional("Libraries, by name.", named(orEmpty(library))),
  executables: optional("Programs, by name.", named(orEmpty(block(componentKeys)))),
  tests: optional("Test programs, by name.", named(orEmpty(test))),
  prebuilt: optional("Libraries that are built already, by name.", named(usage)),
});

export const buildWithBlock = block({
  cmake: optional("The folder of CMakeLists.txt.", anyPath),
  meson: optional("The folder of meson.build.", anyPath),
  configure: optional("The folder of the script configure.", anyPath),
  msbuild: optional("The solution or project file.", anyPath),
  command: optional("A program and its arguments.", commandLine),
  inCopy: optional("Run the command in a copy of the sources for each variant.", flag),
  args: optional("Further arguments; for CMake, Meson and configure, to configure with.", texts),
  testTimeout: optional(
    "In seconds, for a test of ctest or all of make check. Default: 600.",
    seconds,
  ),
});

export const buildWith = shortOr(oneOf("cmake", "meson", "configure"), buildWithBlock);
