/** What Mach-O binaries need beyond compiling and linking. */
import { basename } from "node:path";
import { removeCommand } from "../host-commands.ts";
import type { BuildStep, FormatPath } from "../toolchain.ts";
import type { Gnu } from "./tools.ts";

/**
 * Apple Silicon runs only signed code, and stripping can break the signature that the linker made.
 * Away from a Mac there is no codesign, and llvm-strip signs anew.
 */
function signCommands(gnu: Gnu, file: string): string[][] {
  const codesign = gnu.machine.arch === "arm64" ? gnu.findTool("codesign") : undefined;
  return codesign ? [[codesign, "--force", "--sign", "-", file]] : [];
}

/** Moves the debug information into a dSYM bundle beside `stripped`. */
export function stripMachO(
  gnu: Gnu,
  binary: string,
  stripped: string,
  formatPath: FormatPath,
): Pick<BuildStep, "commands" | "outputs"> {
  const [from, to] = [formatPath(binary), formatPath(stripped)];
  const symbols = [`Resources/DWARF/${basename(binary)}`, "Info.plist"];
  return {
    commands: [
      [gnu.tool("dsymutil"), from, "-o", `${to}.dSYM`],
      // macOS remembers the signature of a file that has run, so the new one is a new file.
      removeCommand(to),
      [gnu.tool("strip"), "-S", "-o", to, from],
      ...signCommands(gnu, to),
    ],
    outputs: [stripped, ...symbols.map((it) => `${stripped}.dSYM/Contents/${it}`)],
  };
}
