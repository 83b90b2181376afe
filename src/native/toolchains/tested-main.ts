import { join } from "node:path";
import type { CompileRequest } from "./toolchain.ts";

export const TESTED_MAIN = "ws_tested_main";

/**
 * For a toolchain that cannot rename a symbol in an object. Only `main` may end without a return,
 * so `quiet` turns off the warnings that the new name would bring.
 */
export function withMainRenamed(
  request: CompileRequest,
  quiet: readonly string[] = ["-w"],
): CompileRequest {
  const { settings } = request;
  return {
    ...request,
    // A header is precompiled with the macros of its users, so these need one of their own.
    objectDir: join(request.objectDir, "tested"),
    objectOf: (file) => `${request.objectOf(file)}.tested`,
    defines: [...request.defines, `main=${TESTED_MAIN}`],
    settings: {
      ...settings,
      cArgs: [...settings.cArgs, ...quiet],
      cppArgs: [...settings.cppArgs, ...quiet],
    },
  };
}
