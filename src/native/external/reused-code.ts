/** Stops a command that installs what it compiled for another variant. */
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { machinesOfCode } from "../../formats/binary-machine.ts";
import { readSection } from "../../formats/elf.ts";
import { getOrCreate } from "../../platform/collections.ts";
import { digestOf, digestOfFile } from "../../platform/digest.ts";
import { WsError } from "../../platform/error.ts";
import { lstatIfExists } from "../../platform/fs/files.ts";
import { filesBelow } from "../../platform/fs/mirror.ts";
import type { ExternalBuild } from "./external-build.ts";
import { type Leftover, type Maker, makerOf, readLeftovers, writeLeftovers } from "./leftovers.ts";
import { sourcesIn } from "./source-copy.ts";
import { isForOtherMachines } from "./tree/machines.ts";

const OBJECT = /\.(o|obj)$/;

function isBinary(file: string): boolean {
  return Boolean(lstatIfExists(file)?.isFile()) && machinesOfCode(file).length > 0;
}

/** Stripping an ELF file or changing its run path leaves this as it is. */
function digestOfCode(file: string): string {
  const parts = [".text", ".rodata", ".data"].flatMap((name) => readSection(file, name) ?? []);
  return parts.length > 0 ? digestOf(Buffer.concat(parts)) : digestOfFile(file);
}

function reuseError(job: ExternalBuild, path: string, source: Leftover): WsError {
  const subject = `${path} of ${job.project.id.name} ${makerOf(job).variant}`;
  return new WsError("native.staleBuild", `${subject} holds code built for ${source.variant}`, {
    details: [`that build left ${source.path} in the project's folder, and it was not made again`],
    position: job.buildWith.position,
    hint: "add `inCopy: true` beside `command`, to build each variant in a copy of the sources",
  });
}

/** `staged` holds what the command has just installed. */
export function checkNoCodeIsReused(job: ExternalBuild, staged: string): void {
  const [record, maker, codes] = [readLeftovers(job), makerOf(job), new Map<string, string>()];
  const codeOf = (file: string): string => getOrCreate(codes, file, () => digestOfCode(file));
  const isOther = (it: Maker): boolean => it.variant !== maker.variant && it.flags !== maker.flags;
  const at = (path: string): string => join(job.project.dir, path);
  const made = record.files.filter(({ path }) => isBinary(at(path)));
  // A build with a folder for each variant has its own counterpart of each file.
  const own = made.filter((it) => !isOther(it)).map(({ path }) => at(path));
  const ownNames = new Set(own.map((it) => basename(it)));
  const unmatched = made.filter((it) => isOther(it) && !ownNames.has(basename(it.path)));
  const ownCodes = new Set(unmatched.length > 0 ? own.map(codeOf) : []);
  const suspects = unmatched.filter(({ path }) => !ownCodes.has(codeOf(at(path))));
  const objects = suspects.filter(({ path }) => OBJECT.test(path));

  const sourceOf = (file: string): Leftover | undefined => {
    const copied = suspects.find(({ path }) => codeOf(at(path)) === codeOf(file));
    if (copied || objects.length === 0) return copied;
    if (/\.(a|lib)$/.test(file)) {
      const archive = readFileSync(file);
      return objects.find(({ path }) => archive.includes(readFileSync(at(path))));
    }
    const alike = record.installed.filter((it) => it.codes.includes(codeOf(file)));
    return objects.find(({ variant }) => alike.some((it) => it.variant === variant));
  };
  const isPrebuilt = (file: string): boolean => {
    const written = new Set(record.files.map(({ path }) => path));
    const given = sourcesIn(job, job.project.dir).filter((it) => !written.has(it));
    return [...given.map(at), ...job.dependencies.linkFiles].some(
      (it) => isBinary(it) && codeOf(it) === codeOf(file),
    );
  };

  const paths = filesBelow(staged).filter(
    (path) => !isForOtherMachines(path) && isBinary(join(staged, path)),
  );
  for (const path of paths) {
    const source = sourceOf(join(staged, path));
    if (source && !isPrebuilt(join(staged, path))) throw reuseError(job, path, source);
  }
  const installed = [
    ...record.installed.filter(({ variant }) => variant !== maker.variant),
    { ...maker, codes: made.length > 0 ? paths.map((it) => codeOf(join(staged, it))) : [] },
  ];
  writeLeftovers(job, { ...record, installed });
}
