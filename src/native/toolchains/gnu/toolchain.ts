/** GCC and Clang, with binutils or LLVM's twins of them. */

import { fileNames } from "../file-names.ts";
import { removeCommand } from "../host-commands.ts";
import { TESTED_MAIN, withMainRenamed } from "../tested-main.ts";
import type { BuildStep, FormatPath, Toolchain } from "../toolchain.ts";
import { withoutLto } from "../without-lto.ts";
import { compileWithGnu, gnuBuildTypeFlags } from "./compile.ts";
import { findLtoTool, gnuInstrumentationFlags } from "./instrumentation.ts";
import { linkWithGnu } from "./link.ts";
import { stripMachO } from "./macos.ts";
import type { Gnu } from "./tools.ts";

function strip(gnu: Gnu, binary: string, stripped: string, formatPath: FormatPath): BuildStep {
  const [from, to] = [formatPath(binary), formatPath(stripped)];
  const step = { description: `split the symbols of ${to}`, inputs: [binary] };
  if (gnu.machine.os === "macos")
    return { ...step, ...stripMachO(gnu, binary, stripped, formatPath) };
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
    findTool: gnu.findTool,
    buildTypeFlags: gnuBuildTypeFlags,
    instrumentationFlags: (wanted) => gnuInstrumentationFlags(gnu, wanted),
    findLtoTool: (tool) => findLtoTool(gnu, tool),
    filesOf: fileNames(machine, kind),
    compile: (request) => compileWithGnu(gnu, request),
    link: (request) => linkWithGnu(gnu, request),
    strip: (binary, stripped, formatPath) => strip(gnu, binary, stripped, formatPath),

    forTests(request, objects) {
      if (request.linkage !== "executable") return { steps: [], objects };
      if (machine.os === "macos") return compileWithGnu(gnu, withMainRenamed(request));
      const symbol = machine.os === "windows" && machine.arch === "x86" ? "_main" : "main";
      // objcopy cannot rename a symbol in what is compiled for LTO.
      const plain = request.instrumentation?.lto
        ? compileWithGnu(gnu, withoutLto(request))
        : { steps: [], objects };
      const steps = plain.objects.map((object): BuildStep => {
        const output = object.replace(/\.o$/, ".tested.o");
        const [from, to] = [request.formatPath(object), request.formatPath(output)];
        return {
          description: `set aside the main of ${from}`,
          commands: [[gnu.tool("objcopy"), `--redefine-sym=${symbol}=${TESTED_MAIN}`, from, to]],
          inputs: [object],
          outputs: [output],
        };
      });
      const renamed = steps.flatMap(({ outputs }) => outputs);
      return { ...plain, steps: [...plain.steps, ...steps], objects: renamed };
    },

    archive(output, objects, formatPath, instrumentation) {
      const archive = formatPath(output);
      const mode = machine.os === "macos" ? "qcs" : "qcsD";
      const ar = (instrumentation?.lto && findLtoTool(gnu, "ar")) || gnu.tool("ar");
      const create = [ar, mode, archive, ...objects.map(formatPath)];
      return {
        description: `archive ${archive}`,
        // An archive that is added to would keep the objects of deleted sources.
        commands: [removeCommand(archive), create],
        inputs: objects,
        outputs: [output],
        responseFile: machine.os === "macos" ? undefined : "gnu",
      };
    },
  };
}
