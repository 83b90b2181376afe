/** What a test framework adds to a test program's build. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Component, Framework } from "../../model/native.ts";
import { readIfPresent } from "../../platform/files.ts";
import { templatePath } from "../../platform/installation.ts";
import type { GraphContext } from "../graph/context.ts";
import { pkgConfigFlags } from "../graph/foreign.ts";
import {
  type Binary,
  emptyLibrary,
  type Library,
  runtimeClosure,
  type SourceFile,
} from "../graph/library.ts";

interface Traits {
  /** Matches a dependency that brings the framework along. */
  readonly provider: RegExp;
  readonly systemLibraries: readonly string[];
  readonly launcher: string;
}

const TRAITS: Partial<Record<Framework, Traits>> = {
  gtest: {
    provider: /gtest|googletest|gmock/i,
    systemLibraries: ["gtest", "pthread"],
    launcher: "gtest.cpp",
  },
  catch2: { provider: /catch/i, systemLibraries: [], launcher: "catch2.cpp" },
  cunit: { provider: /cunit/i, systemLibraries: ["cunit"], launcher: "cunit.c" },
};

/** The system's copy of the framework, unless one of the test's dependencies is that. */
export function frameworkParts(
  { test }: Component,
  dependencies: readonly Library[],
  context: GraphContext,
): Library[] {
  const traits = test && TRAITS[test.framework];
  if (!traits) return [];
  const base = emptyLibrary(test.framework, {
    module: { group: "", name: test.framework, version: "" },
  });
  const includeDirs = test.framework === "cunit" ? [templatePath("launchers")] : [];
  if (runtimeClosure(dependencies).some(({ name }) => traits.provider.test(name)))
    return [{ ...base, includeDirs }];
  return [
    {
      ...base,
      includeDirs,
      ...(pkgConfigFlags([test.framework], context) ?? { systemLibraries: traits.systemLibraries }),
    },
  ];
}

/** The source of the framework's `main`. */
export function frameworkLauncher(
  { component, generatedDir, sources }: Binary,
  { inputs }: GraphContext,
): { source: SourceFile; files: Map<string, string> } | undefined {
  const name = component.test && TRAITS[component.test.framework]?.launcher;
  if (!name) return undefined;
  // Catch2's takes long to compile, and version 2 would then be in the program twice.
  const ownMain =
    name === "catch2.cpp" &&
    sources.find(({ file }) =>
      /define\s+CATCH_CONFIG_(MAIN|RUNNER)/.test(String(readIfPresent(file))),
    );
  if (ownMain) return void inputs.touched(ownMain.file);
  const file = join(generatedDir, `launcher-${name}`);
  const files = new Map([[file, readFileSync(templatePath("launchers", name), "utf8")]]);
  return { source: { file, language: name.endsWith(".c") ? "c" : "cpp" }, files };
}
