import { basename } from "node:path";
import type { Component, Machine, ToolchainKind } from "../../model/native.ts";
import type { Conventions } from "./toolchain.ts";

type Versions = Pick<Component, "version" | "soversion">;

export function soversionOf({ version, soversion }: Versions = {}): string | undefined {
  return soversion ?? version?.split(".")[0];
}

/**
 * The names of a shared library without repeats: its file, the name by which it is loaded, and
 * `plain`, by which linkers find it. A DLL has only one.
 */
export function versionedNames(plain: string, versions: Versions): string[] {
  const named = (version: string | undefined): string =>
    version
      ? plain.replace(/\.so$/, `.so.${version}`).replace(/\.dylib$/, `.${version}.dylib`)
      : plain;
  const soversion = soversionOf(versions);
  return [...new Set([named(versions.version ?? soversion), named(soversion), plain])];
}

/** The name by which the shared library in `file` is loaded. */
export function sonameOf(file: string, versions: Versions = {}): string {
  const [name, soversion] = [basename(file), soversionOf(versions)];
  if (!versions.version) return name;
  const at = name.lastIndexOf(`.${versions.version}`);
  if (at < 0 || name.endsWith(".dll")) return name;
  return `${name.slice(0, at)}.${soversion}${name.slice(at + versions.version.length + 1)}`;
}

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
