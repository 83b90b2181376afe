/** The header that tells the compiler which symbols a library offers. */
import type { Component, ComponentSettings, Machine } from "../../model/native.ts";
import type { Binary } from "./library.ts";

export function prefixOf({ name }: Pick<Component, "name">): string {
  return name.replace(/\W/g, "_").replace(/^\d/, "_$&").toUpperCase();
}

/** One text serves every linkage and system, since the linkages share their include folder. */
export function exportHeaderText(component: Component): string {
  const prefix = prefixOf(component);
  return `/* Made by ws. Put ${prefix}_EXPORT before what the library offers to its users. */
#ifndef ${prefix}_EXPORT
#  if defined(${prefix}_STATIC_DEFINE)
#    define ${prefix}_EXPORT
#  elif defined(_WIN32) || defined(__CYGWIN__)
#    ifdef ${prefix}_EXPORTS
#      define ${prefix}_EXPORT __declspec(dllexport)
#    else
#      define ${prefix}_EXPORT __declspec(dllimport)
#    endif
#  elif defined(__GNUC__)
#    define ${prefix}_EXPORT __attribute__((visibility("default")))
#  else
#    define ${prefix}_EXPORT
#  endif
#endif
`;
}

/** The macros that the header reads. A test that takes the library's objects gets them too. */
export function exportSettings(
  component: Component,
  linkage: Binary["linkage"],
  { os }: Machine,
): Partial<ComponentSettings> {
  if (!component.exportHeader) return {};
  const prefix = prefixOf(component);
  if (linkage !== "shared") return { publicDefines: [`${prefix}_STATIC_DEFINE`] };
  return os === "windows" ? { defines: [`${prefix}_EXPORTS`] } : {};
}
