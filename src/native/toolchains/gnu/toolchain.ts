/** GCC and Clang, with binutils or LLVM's twins of them. */

import { basename } from "node:path";
import { fileNames } from "../file-names.ts";
import { removeCommand } from "../host-commands.ts";
import { TESTED_MAIN, withMainRenamed } from "../tested-main.ts";
import type { BuildStep, FormatPath, Toolchain } from "../toolchain.ts";
import { compileWithGnu } from "./compile.ts";
import { linkWithGnu } from "./link.ts";
import type { Gnu } from "./tools.ts";

function strip(gnu: Gnu, binary: string, stripped: string, formatPath: FormatPath): BuildStep {
  const [from, to] = [formatPath(binary), formatPath(stripped)];
  const step = { description: `split the symbols of ${to}`, inputs: [binary] };
  if (gnu.machine.os === "macos") {
    const commands = [
      [gnu.tool("dsymutil"), from, "-o", `${to}.dSYM`],
      [gnu.tool("strip"), "-S", from, "-o", to],
    ];
    return {
      ...step,
      commands,
      outputs: [
        stripped,
        `${stripped}.dSYM/Contents/Resources/DWARF/${basename(binary)}`,
        `${stripped}.dSYM/Contents/Info.plist`,
      ],
    };
  }
  const objcopy = gnu.tool("objcopy");
  const commands = [
    [objcopy, "--only-keep-debug", from, `${to}.debug`],
    [objcopy, "--strip-debug", `--add-gnu-debuglink=${to}.debug`, from, to],
  ];
  return { ...step, commands, outputs: [stripped, `${stripped}.debug`] };
}

export function gnuToolchain(gnu: Gnu): Toolchain {
  const { name, kind, compiler, version, machine, prefix, languages } = gnu;
  return {
    ...{ name, kind, compiler, version, machine, prefix, languages },
    driver: gnu.driver,
    filesOf: fileNames(machine, kind),
    compile: (request, formatPath) => compileWithGnu(gnu, request, formatPath),
    link: (request, formatPath) => linkWithGnu(gnu, request, formatPath),
    strip: (binary, stripped, formatPath) => strip(gnu, binary, stripped, formatPath),

    forTests(request, objects, formatPath) {
      if (request.linkage !== "executable") return { steps: [], objects };
      if (machine.os === "macos") return compileWithGnu(gnu, withMainRenamed(request), formatPath);
      const symbol = machine.os === "windows" && machine.arch === "x86" ? "_main" : "main";
      const steps = objects.map((object): BuildStep => {
        const output = object.replace(/\.o$/, ".tested.o");
        const command = [
          gnu.tool("objcopy"),
          `--redefine-sym=${symbol}=${TESTED_MAIN}`,
          formatPath(object),
          formatPath(output),
        ];
        return {
          description: `set aside the main of ${formatPath(object)}`,
          commands: [command],
          inputs: [object],
          outputs: [output],
        };
      });
      return { steps, objects: steps.flatMap(({ outputs }) => outputs) };
    },

    archive(output, objects, formatPath) {
      // An archive that is added to would keep the objects of deleted sources.
      const clear = removeCommand(formatPath(output));
      const create = [
        gnu.tool("ar"),
        machine.os === "macos" ? "qcs" : "qcsD",
        formatPath(output),
        ...objects.map(formatPath),
      ];
      return {
        description: `archive ${formatPath(output)}`,
        commands: [clear, create],
        inputs: objects,
        outputs: [output],
        responseFile: machine.os === "macos" ? undefined : "gnu",
      };
    },
  };
}
