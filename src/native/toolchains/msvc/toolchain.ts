/** Microsoft's tools, and LLVM's twins of them. */
import { basename } from "node:path";
import { fileNames } from "../file-names.ts";
import { linkStep } from "../gnu/link.ts";
import { copyCommands, removeCommand } from "../host-commands.ts";
import { withMainRenamed } from "../tested-main.ts";
import type { BuildStep, LinkRequest, Toolchain } from "../toolchain.ts";
import { compileWithMsvc, msvcBuildTypeFlags } from "./compile.ts";
import type { Msvc } from "./tools.ts";

function pdbOf(binary: string): string {
  return binary.replace(/\.\w+$/, ".pdb");
}

export function asLibFile(systemLibrary: string): string {
  return /\.lib$|^[-/]/i.test(systemLibrary) ? systemLibrary : `${systemLibrary}.lib`;
}

/** How the command lines of the linker and the librarian start. */
function commandFor(msvc: Msvc, role: "link" | "lib", output: string): string[] {
  return [msvc.tool(role), "-nologo", `-machine:${msvc.machine.arch}`, `-out:${output}`];
}

function link(msvc: Msvc, request: LinkRequest): BuildStep {
  const { output, importLibrary, libraries, settings, formatPath } = request;
  const pdb = pdbOf(output);
  const isResourceOnly = request.linkage === "shared" && !importLibrary;
  const system = [...settings.systemLibraries, ...libraries.flatMap((it) => it.systemLibraries)];
  const command = [
    ...commandFor(msvc, "link", formatPath(output)),
    // The binary names its PDB without a folder, so that a debugger finds it wherever the two go.
    ...["-debug", `-pdb:${formatPath(pdb)}`, `-pdbaltpath:${basename(pdb)}`, "-incremental:no"],
    ...(request.optimized ? ["-opt:ref", "-opt:icf"] : []),
    ...(request.linkage === "shared" ? ["-dll"] : []),
    // lld-link writes an import library even without exports, by default beside the DLL.
    ...(isResourceOnly
      ? ["-noentry", `-implib:${formatPath(request.objects[0] ?? output)}.lib`]
      : []),
    ...(importLibrary ? [`-implib:${formatPath(importLibrary)}`] : []),
    ...request.objects.map(formatPath),
    ...libraries.flatMap(({ linkFiles }) =>
      linkFiles.map((file) =>
        request.whole.includes(file) ? `-wholearchive:${formatPath(file)}` : formatPath(file),
      ),
    ),
    ...libraries.flatMap(({ linkArgs }) => linkArgs),
    ...new Set(system.map(asLibFile)),
    ...settings.linkerArgs,
  ];
  const step = linkStep(request, command);
  // The linker leaves an import library alone if the exports are the same.
  return { ...step, outputs: [...step.outputs, pdb], responseFile: "windows", restat: true };
}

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
    filesOf: fileNames(machine, "msvc"),
    compile: (request) => compileWithMsvc(msvc, request),
    forTests: (request, objects) =>
      request.linkage === "executable"
        ? compileWithMsvc(msvc, withMainRenamed(request))
        : { steps: [], objects },
    link: (request) => link(msvc, request),

    archive: (output, objects, formatPath) => ({
      description: `archive ${formatPath(output)}`,
      commands: [
        removeCommand(formatPath(output)),
        [...commandFor(msvc, "lib", formatPath(output)), ...objects.map(formatPath)],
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
