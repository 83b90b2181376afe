/**
 * The program behind three parts of a build with MSVC:
 *
 *   prepare <LinkPreparation as a JSON file>
 *   check <DLL> <import library>
 *   translate <compiler> <argument>...
 */
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import {
  type CoffObject,
  exportsNothing,
  holdsManifest,
  isResourceFile,
  membersOf,
  readCoffObject,
} from "../formats/coff.ts";
import { formatExports } from "../native/toolchains/msvc/export-all.ts";
import type { LinkPreparation } from "../native/toolchains/msvc/helper.ts";
import { withEnglishNotes } from "../native/toolchains/msvc/include-notes.ts";
import { launchOf } from "../platform/process/launch.ts";

function fail(message: string, hint: string): never {
  process.stderr.write(`error: ${message}\nhint: ${hint}\n`);
  process.exit(1);
}

function objectsIn(file: string): CoffObject[] {
  const members = membersOf(readFileSync(file)).filter((it) => !isResourceFile(it));
  return members.map(
    (member) =>
      readCoffObject(member) ??
      fail(
        `exportAll cannot read the symbols of ${file}`,
        "compile it without -GL and -flto, or use exportHeader in place of exportAll",
      ),
  );
}

function prepare({ exports, manifest }: LinkPreparation): void {
  if (exports)
    writeFileSync(exports.file, formatExports(exports.from.flatMap(objectsIn)), "latin1");
  if (!manifest) return;
  const hasOwn = manifest.resources.some((it) => existsSync(it) && holdsManifest(readFileSync(it)));
  writeFileSync(manifest.file, `${hasOwn ? "-manifest:no" : manifest.flags.join(" ")}\n`);
}

/** Without exports, link.exe writes no import library, and leaves an earlier one in place. */
function check(dll: string, importLibrary: string): void {
  if (existsSync(importLibrary) && !exportsNothing(readFileSync(dll))) return;
  for (const file of [dll, importLibrary]) rmSync(file, { force: true });
  fail(
    `${basename(dll)} exports nothing, so it has no import library and cannot be linked`,
    "give the library an `exportHeader` and mark its interface with that header's macro, " +
      "or set `exportAll: true`",
  );
}

function translate(command: readonly string[]): void {
  const { program, args, options } = launchOf(command);
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    ...options,
    encoding: "latin1",
    maxBuffer: 1 << 29,
  });
  if (error) fail(`cannot run ${command[0]}: ${error.message}`, "check that it is installed");
  process.stdout.write(withEnglishNotes(stdout + stderr), "latin1");
  process.exitCode = status ?? 1;
}

const [job, first = "", ...rest] = process.argv.slice(2);
if (job === "prepare") prepare(JSON.parse(readFileSync(first, "utf8")));
else if (job === "check") check(first, rest[0] ?? "");
else translate([first, ...rest]);
