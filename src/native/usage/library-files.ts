/** What a library's file is, and which files are forms of one library. */
import { basename } from "node:path";
import { isImportLibrary, machineOfFile } from "../../formats/binary-machine.ts";
import { formatMachine, type Machine } from "../../model/native.ts";
import { WsError } from "../../platform/error.ts";

const SHARED = /\.(so(\.\d+)*|dylib|dll)$/i;

export function isSharedObject(file: string): boolean {
  return SHARED.test(file);
}

/** Whether a program that is linked to this existing file needs a shared library to start. */
export function linksDynamically(file: string): boolean {
  if (isSharedObject(file) || /\.(dll\.a|tbd)$/i.test(file)) return true;
  return /\.lib$/i.test(file) && isImportLibrary(file);
}

/** The name after `-l`: `z` for libz.so.1, libz.a, libz.dll.a and z.lib. */
export function linkName(file: string): string {
  return basename(file).replace(/^lib(?=.+\.)|(\.\d+)*\.dylib$|\.so(\.\d+)*$|(\.dll)?\.\w+$/g, "");
}

/**
 * What the names of a library's two forms share, such as `png` in `png_static` and `png-shared`.
 */
export function withoutLinkage(name: string): string {
  return name.replace(/(?<=.)[-_]?(static|shared)(?=[-_]?d?$)/i, "");
}

export function wrongMachine(what: string, built: readonly Machine[], wanted: Machine): WsError {
  const offered = [...new Set(built.map(formatMachine))].join(" and ");
  const message = `${what} was built for ${offered}, not for ${formatMachine(wanted)}`;
  return new WsError("native.wrongMachine", message, {
    hint: "build for that with --platform, or use a version that was published for this machine",
  });
}

export function checkMachine(what: string, files: readonly string[], wanted: Machine): void {
  const usesElf = wanted.os !== "windows" && wanted.os !== "macos";
  for (const file of files) {
    const built = machineOfFile(file);
    if (!built || (built.arch === wanted.arch && built.os === (usesElf ? "linux" : wanted.os)))
      continue;
    throw wrongMachine(what, [built], wanted).with({ details: [file] });
  }
}
