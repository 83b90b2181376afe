/** Tells the completion which target each library file and include folder belongs to. */

import { basename } from "node:path";
import { linkName } from "../native/usage/library-files.ts";
import type { ShippedConfigFile } from "./cmake-shipped.ts";
import { cmakeName, cmakePath, literal, pathArguments, quoted } from "./cmake-syntax.ts";
import { type Forms, fileTargets, librariesByTarget, perConfiguration } from "./cmake-targets.ts";
import { byPlatform } from "./cmake-variant.ts";
import type { VariantExports } from "./export-model.ts";

export const FILE_TABLE = "ws-files.cmake";

function includeRows(forms: Forms): string[] {
  const [{ library }] = forms;
  if (forms.some((it) => it.library.includeDirs.length !== library.includeDirs.length)) return [];
  return library.includeDirs.flatMap((_, index) => {
    const dirOf = (form: Forms[0]): string => cmakePath(form.library.includeDirs[index] ?? "");
    const dirs = forms.map(dirOf);
    if (new Set(dirs).size === 1) return [];
    const chosen = perConfiguration(forms, (form) => [literal(dirOf(form))]);
    return `_ws_add_include_dirs("${chosen}" ${pathArguments(dirs)})`;
  });
}

function platformRows(
  variants: readonly VariantExports[],
  withConfigFiles: ReadonlySet<string>,
): string[] {
  return [...librariesByTarget(variants)].flatMap(([name, forms]) => {
    const module = forms[0].library.origin.module.name;
    const rows = [...fileTargets(name, forms)].flatMap(([target, parts]) => {
      const files = pathArguments(parts.flatMap(({ library }) => library.linkFiles));
      const shipsConfig = withConfigFiles.has(module) ? "TRUE" : "FALSE";
      return files ? `_ws_add_files(${target} ${cmakeName(module)} ${shipsConfig} ${files})` : [];
    });
    return [...rows, ...includeRows(forms)];
  });
}

export function formatFileTable(
  all: readonly VariantExports[],
  shipped: readonly ShippedConfigFile[],
): string[] {
  const withConfigFiles = new Set(shipped.map(({ offer }) => offer.name));
  const names = all
    .flatMap(({ offers }) => offers)
    .flatMap(({ name, libraries }) =>
      libraries
        .flatMap((it) => it.linkFiles)
        .map((file) => [quoted(linkName(file)), cmakeName(name), quoted(basename(file))])
        .map((args) => `_ws_add_name(${args.join(" ")})`),
    );
  return [...byPlatform(all, (it) => platformRows(it, withConfigFiles)), ...new Set(names)];
}
