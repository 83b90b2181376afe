/** Swift beside a toolchain of the C family, which still archives, strips and compiles the rest. */
import { basename, join } from "node:path";
import type { Instrumentation } from "../../../model/native.ts";
import { WsError } from "../../../platform/error.ts";
import { isSwift, needsSwift } from "../../graph/library.ts";
import { TESTED_MAIN } from "../tested-main.ts";
import type { Compiled, CompileRequest, Toolchain, ToolchainHost } from "../toolchain.ts";
import { compileWithSwift } from "./compile.ts";
import { testableModule } from "./imports.ts";
import { linkWithSwift } from "./link.ts";
import type { Swift } from "./tools.ts";

function mergeCompiled(...parts: Compiled[]): Compiled {
  return {
    steps: parts.flatMap((it) => it.steps),
    objects: parts.flatMap((it) => it.objects),
    files: new Map(parts.flatMap((it) => [...(it.files ?? [])])),
    interfaces: parts.flatMap((it) => it.interfaces ?? []),
  };
}

function withoutSwift(request: CompileRequest): CompileRequest {
  return { ...request, sources: request.sources.filter((it) => !isSwift(it)), module: undefined };
}

/** Swift's compiler links, and its run-time libraries and LTO are not those of the C compiler. */
function checkInstrumentation(name: string, instrumentation: Instrumentation = {}): void {
  const { sanitize = [], coverage, lto } = instrumentation;
  const [key] =
    Object.entries({ sanitize: sanitize.length > 0, coverage, lto }).find(([, isOn]) => isOn) ?? [];
  if (!key) return;
  throw new WsError(
    "native.toolchain",
    `${name} holds Swift code, which ws cannot build with ${key}`,
    {
      hint: "limit it with `configurations`, or give Swift's own flags in swiftArgs and linkerArgs",
    },
  );
}

export function withSwift(
  base: Toolchain,
  find: () => Swift | WsError,
  host: ToolchainHost,
): Toolchain {
  const swift = (): Swift => {
    const found = find();
    if (found instanceof WsError) throw found;
    return found;
  };
  return {
    ...base,
    swiftVersion: () => swift().version,

    compile(request) {
      if (!request.module) return base.compile(request);
      checkInstrumentation(request.name, request.instrumentation);
      return mergeCompiled(
        compileWithSwift(swift(), request, request.module, host),
        base.compile(withoutSwift(request)),
      );
    },

    forTests(request, objects) {
      const { module, linkage, optimized, objectDir, settings } = request;
      if (!module) return base.forTests(request, objects);
      const file = testableModule(module.file, linkage, optimized);
      if (file === module.file) return { steps: [], objects };
      const rest = withoutSwift(request);
      const renaming = ["-Xfrontend", "-entry-point-function-name", "-Xfrontend", TESTED_MAIN];
      const swiftArgs = [...settings.swiftArgs, "-enable-testing", ...renaming];
      const again = {
        ...request,
        objectDir: join(objectDir, "testable"),
        settings: { ...settings, swiftArgs },
      };
      return mergeCompiled(
        compileWithSwift(swift(), again, { ...module, file }, host),
        base.forTests(rest, base.compile(rest).objects),
      );
    },

    link(request) {
      if (!request.languages.includes("swift")) return base.link(request);
      checkInstrumentation(basename(request.final), request.instrumentation);
      return linkWithSwift(swift(), request);
    },

    // A C program can use a shared Swift library without the compiler, if that finds its run time.
    compilerDirs(libraries) {
      const found = libraries.some(needsSwift) ? find() : undefined;
      return !found || found instanceof WsError ? [] : found.runtimeDirs;
    },
  };
}
