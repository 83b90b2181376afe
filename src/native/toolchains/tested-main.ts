import type { CompileRequest } from "./toolchain.ts";

export const TESTED_MAIN = "ws_tested_main";

/** For a toolchain that cannot rename a symbol in an object. */
export function withMainRenamed(request: CompileRequest): CompileRequest {
  return {
    ...request,
    objectOf: (file) => `${request.objectOf(file)}.tested`,
    precompiledHeader: undefined,
    defines: [...request.defines, `main=${TESTED_MAIN}`],
  };
}
