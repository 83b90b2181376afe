/** GCC and Clang, with binutils or LLVM's twins of them. */

import { basename } from "node:path";
import { fileNames } from "../file-names.ts";
import { removeCommand } from "../host-commands.ts";
import { TESTED_MAIN, withMainRenamed } from "../tested-main.ts";
import type { FormatPath, Step, Toolchain } from "../toolchain.ts";
import { compileWithGnu } from "./compile.ts";
import { linkWithGnu } from "./link.ts";
import type { Gnu } from "./tools.ts";

function strip(gnu: Gnu, binary: string, stripped: string, spell: FormatPath): Step {
  const [from, to] = [spell(binary), spell(stripped)];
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
    compile: (request, spell) => compileWithGnu(gnu, request, spell),
    link: (request, spell) => linkWithGnu(gnu, request, spell),
    strip: (binary, stripped, spell) => strip(gnu, binary, stripped, spell),

    forTests(request, objects, spell) {
      if (request.linkage !== "executable") return { steps: [], objects };
      if (machine.os === "macos") return compileWithGnu(gnu, withMainRenamed(request), spell);
      const symbol = machine.os === "windows" && machine.arch === "x86" ? "_main" : "main";
      const steps = objects.map((object): Step => {
        const output = object.replace(/\.o$/, ".tested.o");
        const command = [
          gnu.tool("objcopy"),
          `--redefine-sym=${symbol}=${TESTED_MAIN}`,
          spell(object),
          spell(output),
        ];
        return {
          description: `set aside the main of ${spell(object)}`,
          commands: [command],
          inputs: [object],
          outputs: [output],
        };
      });
      return { steps, objects: steps.flatMap(({ outputs }) => outputs) };
    },

    archive(output, objects, spell) {
      // An archive that is added to would keep the objects of deleted sources.
      const clear = removeCommand(spell(output));
      const create = [
        gnu.tool("ar"),
        machine.os === "macos" ? "qcs" : "qcsD",
        spell(output),
        ...objects.map(spell),
      ];
      return {
        description: `archive ${spell(output)}`,
        commands: [clear, create],
        inputs: objects,
        outputs: [output],
        responseFile: machine.os === "macos" ? undefined : "gnu",
      };
    },
  };
}
