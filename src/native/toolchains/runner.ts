/** What runs a platform's programs on the host. */
import { formatMachine, HOST, type Machine } from "../../model/native.ts";
import { WsError } from "../../platform/error.ts";
import { isFolder } from "../../platform/fs/files.ts";
import type { Inputs } from "../../platform/fs/inputs.ts";
import { findProgram } from "../../platform/process/programs.ts";
import { tripleOf } from "./gnu/tools.ts";

/** Whether its programs run here as they are. */
export function runsOnHost(machine: Machine): boolean {
  const isSibling =
    machine.arch === "x86" ? HOST.arch === "x64" : HOST.os !== "linux" && machine.arch === "x64";
  return formatMachine(machine) === formatMachine(HOST) || (machine.os === HOST.os && isSibling);
}

/** Empty if they run as they are, and null if nothing can run them. */
export function runnerFor(machine: Machine, inputs: Inputs): string[] | null {
  if (runsOnHost(machine)) return [];
  const triple = tripleOf(machine);
  const emulator =
    machine.os === "windows" ? "wine" : `qemu-${triple.split("-")[0]?.replace("i686", "i386")}`;
  const program = findProgram(emulator, inputs);
  if (!program || machine.os === "windows") return program ? [program] : null;
  return isFolder(`/usr/${triple}`) ? [program, "-L", `/usr/${triple}`] : [program];
}

export function requireRunner(
  runner: readonly string[] | null,
  variant: string,
): readonly string[] {
  if (runner) return runner;
  throw new WsError("native.runner", `the programs of ${variant} do not run on this machine`, {
    hint: "install qemu-user or Wine, or give the platform a `runner`",
  });
}
