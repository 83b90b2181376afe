/** What a test framework adds to a test program's build. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Component, Framework } from "../../model/native.ts";
import { bundlePath, templatePath } from "../../platform/bundle-path.ts";
import { WsError } from "../../platform/error.ts";
import { readIfPresent } from "../../platform/fs/files.ts";
import type { Inputs } from "../../platform/fs/inputs.ts";
import type { GraphContext } from "../graph/context.ts";
import {
  type Binary,
  emptyLibrary,
  isSwift,
  type Library,
  runtimeClosure,
  type SourceFile,
} from "../graph/library.ts";
import { helperCommand, symbolsFile } from "../toolchains/swift/helper.ts";
import type { BuildStep, CompileRequest, ModuleRequest } from "../toolchains/toolchain.ts";
import { pkgConfigFlags } from "../usage/system-packages.ts";

interface FrameworkTraits {
  /** Matches a dependency that brings the framework along. */
  readonly provider: RegExp;
  readonly systemLibraries: readonly string[];
  readonly launcher: string;
}

const TRAITS: Partial<Record<Framework, FrameworkTraits>> = {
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
  { name, test, position }: Component,
  sources: readonly SourceFile[],
  dependencies: readonly Library[],
  context: GraphContext,
): Library[] {
  if (test?.framework === "xctest" && !sources.some(isSwift)) {
    throw new WsError("manifest.native", `${name} has no Swift sources for XCTest`, {
      position,
      hint: `put them into src/test/swift or Tests/${name}, or name them with \`sources\``,
    });
  }
  const traits = test && TRAITS[test.framework];
  if (!traits) return [];
  const base = emptyLibrary(test.framework, {
    module: { group: "", name: test.framework, version: "" },
  });
  const includeDirs = test.framework === "cunit" ? [templatePath("launchers")] : [];
  if (runtimeClosure(dependencies).some((it) => traits.provider.test(it.name)))
    return [{ ...base, includeDirs }];
  const { systemLibraries } = traits;
  const flags = pkgConfigFlags([test.framework], context) ?? { systemLibraries };
  return [{ ...base, includeDirs, ...flags }];
}

/** A framework's `main`: its sources, and how it is compiled differently from the test. */
export interface TestLauncher {
  readonly request: Pick<CompileRequest, "sources"> & Partial<CompileRequest>;
  readonly files: ReadonlyMap<string, string>;
  readonly steps: readonly BuildStep[];
}

function copyOf(template: string, dir: string): [file: string, text: string] {
  const text = readFileSync(templatePath("launchers", template), "utf8");
  return [join(dir, `launcher-${template}`), text];
}

/** A module of its own, since the tests are known only once theirs is compiled. */
function xctestLauncher(
  { objectDir, settings }: CompileRequest,
  tests: ModuleRequest,
  inputs: Inputs,
): TestLauncher {
  const dir = join(objectDir, "launcher");
  const [main, list] = [copyOf("xctest.swift", dir), join(dir, "tests.swift")];
  const name = `${tests.name}_Launcher`;
  const swiftArgs = settings.swiftArgs.filter((it) => it !== "-warnings-as-errors");
  return {
    request: {
      sources: [main[0], list].map((file) => ({ file, language: "swift" })),
      module: {
        ...tests,
        ...{ name, file: join(dir, `${name}.swiftmodule`), mixed: false, undeclared: [] },
        modules: [{ file: tests.file, mixed: tests.mixed, owner: tests.name }, ...tests.modules],
      },
      optimized: false,
      settings: {
        ...settings,
        swiftVersion: ["5"],
        swiftArgs: [...swiftArgs, "-suppress-warnings"],
      },
    },
    files: new Map([main]),
    steps: [
      {
        description: `discover the tests of ${tests.name}`,
        commands: [helperCommand("tests", [symbolsFile(tests), list], inputs)],
        inputs: [symbolsFile(tests), bundlePath("swift-step.cjs")],
        outputs: [list],
        restat: true,
      },
    ],
  };
}

export function frameworkLauncher(
  { component, generatedDir, sources }: Binary,
  request: CompileRequest,
  { inputs }: GraphContext,
): TestLauncher | undefined {
  if (request.module?.hasTests) return xctestLauncher(request, request.module, inputs);
  const name = component.test && TRAITS[component.test.framework]?.launcher;
  if (!name) return undefined;
  // Catch2's takes long to compile, and version 2 would then be in the program twice.
  const ownMain =
    name === "catch2.cpp" &&
    sources.find(({ file }) =>
      /define\s+CATCH_CONFIG_(MAIN|RUNNER)/.test(String(readIfPresent(file))),
    );
  if (ownMain) return void inputs.fileState(ownMain.file);
  const main = copyOf(name, generatedDir);
  return {
    request: {
      sources: [{ file: main[0], language: name.endsWith(".c") ? "c" : "cpp" }],
      module: undefined,
    },
    files: new Map([main]),
    steps: [],
  };
}
