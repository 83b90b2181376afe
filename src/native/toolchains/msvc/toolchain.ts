/** Microsoft's tools, and LLVM's twins of them. */
import { fileNames } from "../file-names.ts";
import { copyCommands, removeCommand } from "../host-commands.ts";
import { withMainRenamed } from "../tested-main.ts";
import type { Toolchain } from "../toolchain.ts";
import { compileWithMsvc, msvcBuildTypeFlags } from "./compile.ts";
import { msvcInstrumentation } from "./features.ts";
import { linkerCommand, linkWithMsvc, pdbOf } from "./link.ts";
import type { Msvc } from "./tools.ts";

/** cl makes the first of these warnings an error. */
const NO_RETURN = ["-wd4716", "-wd4715"];

export function msvcToolchain(msvc: Msvc): Toolchain {
  const { name, compiler, version, machine, env } = msvc;
  return {
    ...{ name, compiler, version, machine, env },
    kind: "msvc",
    prefix: "",
    languages: ["c", "cpp", "asm", "rc"],
    driver: () => [...msvc.driver],
    findTool: (tool) => (tool === "ar" ? msvc.findTool("lib") : undefined),
    buildTypeFlags: msvcBuildTypeFlags,
    instrumentationFlags: (wanted) => msvcInstrumentation(msvc, wanted),
    filesOf: fileNames(machine, "msvc"),
    compile: (request) => compileWithMsvc(msvc, request),
    forTests: (request, objects) =>
      request.linkage === "executable"
        ? compileWithMsvc(msvc, withMainRenamed(request, msvc.isClang ? undefined : NO_RETURN))
        : { steps: [], objects },
    link: (request) => linkWithMsvc(msvc, request),

    archive: (output, objects, formatPath, instrumentation) => ({
      description: `archive ${formatPath(output)}`,
      commands: [
        removeCommand(formatPath(output)),
        [
          ...linkerCommand(msvc, "lib", formatPath(output)),
          ...(instrumentation?.lto && !msvc.isClang ? ["-LTCG"] : []),
          ...objects.map(formatPath),
        ],
      ],
      inputs: objects,
      outputs: [output],
      responseFile: "windows",
    }),

    // The debug information is in a file of its own already.
    strip: (binary, stripped, formatPath) => ({
      description: `copy ${formatPath(stripped)} and its symbols`,
      commands: [
        ...copyCommands(formatPath(binary), formatPath(stripped)),
        ...copyCommands(formatPath(pdbOf(binary)), formatPath(pdbOf(stripped))),
      ],
      inputs: [binary, pdbOf(binary)],
      outputs: [stripped, pdbOf(stripped)],
      // One copy may be older than the other's original, so Ninja must go by its log.
      restat: true,
    }),
  };
}
