/** Splits the debug information off the programs and shared libraries of an install tree. */
import { chmodSync, existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { machinesOfCode } from "../../../formats/binary-machine.ts";
import { readSectionNames } from "../../../formats/elf.ts";
import { WsError } from "../../../platform/error.ts";
import { makeFolder } from "../../../platform/fs/files.ts";
import { runSync } from "../../../platform/process/programs.ts";
import type { Toolchain } from "../../toolchains/toolchain.ts";
import { isSharedObject } from "../../usage/library-files.ts";
import { isForOtherMachines, runsOn } from "./machines.ts";

/** An archive keeps its debug information, which a linker can take from nowhere else. */
export function needsSplitting(file: string, path: string, toolchain: Toolchain): boolean {
  const [machines = []] = machinesOfCode(file);
  if (toolchain.kind === "msvc" || !machines.some((it) => runsOn(it, toolchain.machine)))
    return false;
  const pdb = file.replace(/\.\w+$/, ".pdb");
  if (existsSync(`${file}.debug`) || existsSync(`${file}.dSYM`)) return false;
  const sections = readSectionNames(file);
  if (!sections) {
    const isLinked =
      isSharedObject(path) || /^(bin|sbin|libexec)\/(?!.*\.(a|lib|o|obj)$)/.test(path);
    return isLinked && (pdb === file || !existsSync(pdb));
  }
  // objcopy refuses a file without sections, and one that has been split before.
  if (sections.length === 0 || sections.includes(".gnu_debuglink")) return false;
  // Data for this machine may have a checksum, so only what was built from source is changed.
  return !isForOtherMachines(path) || sections.includes(".debug_info");
}

/** The files that stand in for a binary: `copy`, without debug information, and that. */
export function splitSymbols(
  file: string,
  copy: string,
  toolchain: Toolchain,
  env: NodeJS.ProcessEnv,
): readonly string[] {
  const { commands, outputs } = toolchain.strip(file, copy, (path) => path);
  makeFolder(dirname(copy));
  for (const command of commands) {
    const { ok, stderr } = runSync(command, env);
    if (!ok)
      throw new WsError("native.failed", `cannot split the symbols of ${file}`, {
        details: [stderr.trim()],
        hint: "do not install it, or declare packageArtifacts",
      });
  }
  chmodSync(copy, statSync(file).mode);
  return outputs;
}
