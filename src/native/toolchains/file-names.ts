import type { Machine, ToolchainKind } from "../../model/native.ts";
import type { Conventions } from "./toolchain.ts";

export function fileNames({ os }: Machine, kind: ToolchainKind): Conventions["filesOf"] {
  return (linkage, name) => {
    if (linkage === "executable") return { main: `bin/${name}${os === "windows" ? ".exe" : ""}` };
    if (linkage === "shared" && os === "windows")
      return {
        main: `bin/${name}.dll`,
        link: kind === "msvc" ? `lib/${name}.lib` : `lib/lib${name}.dll.a`,
      };
    // The prefix keeps a static library apart from a DLL's import library.
    const ending =
      linkage === "static" ? (kind === "msvc" ? "lib" : "a") : os === "macos" ? "dylib" : "so";
    const file = `lib/lib${name}.${ending}`;
    return { main: file, link: file };
  };
}
