/** Checks that a binary was built for the system and processor of its variant. */
import { machinesOfCode } from "../../../formats/binary-machine.ts";
import { formatMachine, HOST, type Machine, type Native } from "../../../model/native.ts";
import { WsError } from "../../../platform/error.ts";
import { machineOf } from "../../toolchains/platforms.ts";

/** The processors that have the same name for compilers and for the reader of binaries. */
const WELL_KNOWN = ["x86", "x64", "arm", "arm64"];
const NAMES_A_PROCESSOR = /^(x86[-_]64|amd64|x64|i[3-6]86|x86|win32|aarch64|arm64|arm)$/i;

/** Where there is no toolchain to ask. Undefined for a name such as AnyCPU, which does not tell. */
export function declaredMachine(
  name: string,
  platforms: Native["platforms"] | undefined,
): Machine | undefined {
  const platform = platforms?.get(name) ?? {};
  return platform.arch || NAMES_A_PROCESSOR.test(name) ? machineOf(name, platform) : undefined;
}

/** Whether the place in a tree or package is one for data, such as firmware or a test's input. */
export function isForOtherMachines(path: string): boolean {
  return /(^|\/)(share|firmware)\//.test(path);
}

export function runsOn(built: Machine, wanted: Machine): boolean {
  // Most ELF files do not name their system, and count as Linux.
  const usesElf = wanted.os !== "windows" && wanted.os !== "macos";
  if (built.os !== wanted.os && !(built.os === "linux" && usesElf)) return false;
  if (built.arch === wanted.arch) return true;
  return !WELL_KNOWN.includes(wanted.arch) && !["x86", "x64", HOST.arch].includes(built.arch);
}

/** The error, if the file holds code for another machine. `shown` names it in the message. */
export function machineMismatch(file: string, shown: string, wanted: Machine): WsError | undefined {
  const built = machinesOfCode(file).find((all) => !all.some((it) => runsOn(it, wanted)));
  if (!built) return undefined;
  const offered = built.map(formatMachine).join(" and ");
  const message = `${shown} was built for ${offered}, not for ${formatMachine(wanted)}`;
  return new WsError("native.wrongMachine", message, {
    hint: "make the build use the compiler in CC and CXX and a folder for each variant, or correct `os` and `arch` under native.platforms; data for other machines belongs in share/",
  });
}
