import { join, relative } from "node:path";
import type { CompileRequest } from "./toolchain.ts";

/** Compiles the same sources once more, to plain machine code. */
export function withoutLto(request: CompileRequest): CompileRequest {
  const objectDir = join(request.objectDir, "without-lto");
  return {
    ...request,
    objectDir,
    objectOf: (file) => join(objectDir, relative(request.objectDir, request.objectOf(file))),
    instrumentation: { ...request.instrumentation, lto: false },
  };
}
