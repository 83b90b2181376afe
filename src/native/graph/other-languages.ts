/** Sources in languages that ws does not compile. */
import { extname } from "node:path";
import type { Component } from "../../model/native.ts";
import type { Project } from "../../model/project.ts";
import { WsError } from "../../platform/error.ts";
import type { Warning } from "../../platform/events.ts";
import { portableRelative } from "../../platform/fs/paths.ts";
import { abridge } from "../../platform/text/wording.ts";

const ENDINGS: Readonly<Record<string, string>> = {
  "C++ modules": ".cppm .ccm .cxxm .c++m .ixx .mpp .mxx",
  CUDA: ".cu",
  HIP: ".hip",
  Fortran: ".f .for .ftn .fpp .f77 .f90 .f95 .f03 .f08",
  ISPC: ".ispc",
  "NASM assembler": ".nasm",
  Ada: ".adb",
  Pascal: ".pas",
  Rust: ".rs",
  Zig: ".zig",
  Go: ".go",
  Vala: ".vala",
};
const LANGUAGES = new Map(
  Object.entries(ENDINGS).flatMap(([name, all]) => all.split(" ").map((it) => [it, name])),
);

/** Beside `src/<name>/cpp`, they are looked into only to say that they are not compiled. */
export const OTHER_SOURCE_FOLDERS = ["cuda", "hip", "fortran"];

function languageOf(file: string): string | undefined {
  return LANGUAGES.get(extname(file).toLowerCase());
}

export function isInOtherLanguage(file: string): boolean {
  return languageOf(file) !== undefined;
}

export function describeUncompiled(
  { dir }: Project,
  { name }: Component,
  files: readonly string[],
): Warning {
  const languages = [...new Set(files.map(languageOf))].join(" or ");
  const names = abridge(files.map((file) => portableRelative(dir, file))).join(", ");
  return {
    message: `${name}: ws does not compile ${languages}: ${names}`,
    hint: "build this project with `buildWith: cmake`, or name what it does not need in `exclude`",
  };
}

export function uncompiledError(
  project: Project,
  component: Component,
  files: readonly string[],
): WsError {
  const { message, hint } = describeUncompiled(project, component, files);
  return new WsError("manifest.native", message, { position: component.position, hint });
}
