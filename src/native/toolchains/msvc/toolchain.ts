/** Microsoft's tools, and LLVM's twins of them. */
import { basename } from "node:path";
import { fileNames } from "../file-names.ts";
import { linkStep } from "../gnu/link.ts";
import { copyCommands, removeCommand } from "../host-commands.ts";
import { withMainRenamed } from "../tested-main.ts";
import type { FormatPath, LinkRequest, Step, Toolchain } from "../toolchain.ts";
import { compileWithMsvc } from "./compile.ts";
import type { Msvc } from "./tools.ts";

function pdbOf(binary: string): string {
  return binary.replace(/\.\w+$/, ".pdb");
}

export function asLibFile(systemLibrary: string): string {
  return /\.lib$|^[-/]/i.test(systemLibrary) ? systemLibrary : `${systemLibrary}.lib`;
}

function link(msvc: Msvc, request: LinkRequest, spell: FormatPath): Step {
  const { output, importLibrary, libraries, settings } = request;
  const isResourceOnly = request.linkage === "shared" && !importLibrary;
  const system = [...settings.systemLibraries, ...libraries.flatMap((it) => it.systemLibraries)];
  const command = [
    ...[msvc.tool("link"), "-nologo", `-machine:${msvc.machine.arch}`, `-out:${spell(output)}`],
    // The binary names its PDB without a folder, so that a debugger finds it wherever the two go.
    ...[
      "-debug",
      `-pdb:${spell(pdbOf(output))}`,
      `-pdbaltpath:${basename(pdbOf(output))}`,
      "-incremental:no",
    ],
    ...(request.optimized ? ["-opt:ref", "-opt:icf"] : []),
    ...(request.linkage === "shared" ? ["-dll"] : []),
    // lld-link writes an import library even without exports, by default beside the DLL.
    ...(isResourceOnly ? ["-noentry", `-implib:${spell(request.objects[0] ?? output)}.lib`] : []),
    ...(importLibrary ? [`-implib:${spell(importLibrary)}`] : []),
    ...request.objects.map(spell),
    ...libraries.flatMap(({ linkFiles }) =>
      linkFiles.map((file) =>
        request.whole.includes(file) ? `-wholearchive:${spell(file)}` : spell(file),
      ),
    ),
    ...libraries.flatMap(({ linkArgs }) => linkArgs),
    ...new Set(system.map(asLibFile)),
    ...settings.linkerArgs,
  ];
  const step = linkStep(request, command, spell);
  // The linker leaves an import library alone if the exports are the same.
  return {
    ...step,
    outputs: [...step.outputs, pdbOf(output)],
    responseFile: "windows",
    restat: true,
  };
}

export function msvcToolchain(msvc: Msvc): Toolchain {
  const { name, compiler, version, machine, env } = msvc;
  return {
    ...{ name, compiler, version, machine, env },
    kind: "msvc",
    prefix: "",
    languages: ["c", "cpp", "asm", "rc"],
    driver: () => [...msvc.driver],
    filesOf: fileNames(machine, "msvc"),
    compile: (request, spell) => compileWithMsvc(msvc, request, spell),
    forTests: (request, objects, spell) =>
      request.linkage === "executable"
        ? compileWithMsvc(msvc, withMainRenamed(request), spell)
        : { steps: [], objects },
    link: (request, spell) => link(msvc, request, spell),

    archive: (output, objects, spell) => ({
      description: `archive ${spell(output)}`,
      commands: [
        removeCommand(spell(output)),
        [
          msvc.tool("lib"),
          "-nologo",
          `-machine:${machine.arch}`,
          `-out:${spell(output)}`,
          ...objects.map(spell),
        ],
      ],
      inputs: objects,
      outputs: [output],
      responseFile: "windows",
    }),

    // The debug information is in a file of its own already.
    strip: (binary, stripped, spell) => ({
      description: `copy ${spell(stripped)} and its symbols`,
      commands: [
        ...copyCommands(spell(binary), spell(stripped)),
        ...copyCommands(spell(pdbOf(binary)), spell(pdbOf(stripped))),
      ],
      inputs: [binary, pdbOf(binary)],
      outputs: [stripped, pdbOf(stripped)],
      // One copy may be older than the other's original, so Ninja must go by its log.
      restat: true,
    }),
  };
}
