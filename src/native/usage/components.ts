/** Which of a package's components are libraries, forms of one library, and used by default. */
import type { Cps, CpsAttributes, CpsComponent } from "../../formats/cps.ts";
import type { Linkage } from "../../model/native.ts";
import { distinctBy } from "../../platform/collections.ts";
import { linkName, withoutLinkage } from "./library-files.ts";

const LINKAGE_OF_TYPE: Readonly<Record<string, Linkage>> = {
  dylib: "shared",
  archive: "static",
  interface: "headers",
};

/** Undefined for what cannot be linked, such as a program or a plug-in. */
export function linkageOf({ components }: Cps, name: string): Linkage | undefined {
  return Object.hasOwn(components, name)
    ? LINKAGE_OF_TYPE[components[name]?.type ?? ""]
    : undefined;
}

export function libraryNames(cps: Cps): string[] {
  return Object.keys(cps.components).filter((name) => linkageOf(cps, name));
}

/** The component's own attributes, and those of each of its configurations. */
function allAttributes(component: CpsComponent | undefined): CpsAttributes[] {
  return component ? [component, ...Object.values(component.configurations ?? {})] : [];
}

/** The component, and the same library in the other linkage if the package has that. */
export function formsOf(cps: Cps, name: string): string[] {
  const own = linkageOf(cps, name);
  if (own === "headers") return [name];
  const others = libraryNames(cps).filter((it) => ![own, "headers"].includes(linkageOf(cps, it)));
  const byStatement = (it: string): string => cps.components[it]?.x_ws_name ?? it;
  const byFile = (it: string): string => {
    const location = allAttributes(cps.components[it]).find((each) => each.location)?.location;
    return withoutLinkage(linkName(location ?? it));
  };
  for (const key of [byStatement, withoutLinkage, byFile]) {
    const twin = others.find((it) => key(it) === key(name));
    if (twin) return [name, twin];
  }
  return [name];
}

/** Whether it is the name that people also use for the whole package. */
export function isSameName(a: string, b: string): boolean {
  const plain = (name: string): string => name.toLowerCase().replace(/^lib(?=.)/, "");
  return plain(a) === plain(b);
}

/**
 * Those that the package names, or else each library once, shared where there is a choice. Beside
 * compiled libraries, an interface that changes the flags is another way to use them, such as
 * "header only", and must be asked for.
 */
export function defaultComponents(cps: Cps): string[] {
  if (cps.default_components) return cps.default_components;
  const names = libraryNames(cps);
  const hasCompiled = names.some((it) => linkageOf(cps, it) !== "headers");
  const changesFlags = (it: CpsAttributes): boolean =>
    Boolean(it.definitions ?? it.compile_flags ?? it.link_flags ?? it.requires);
  const isDefault = (name: string): boolean => {
    const linkage = linkageOf(cps, name);
    if (linkage !== "headers") return linkage === "shared" || formsOf(cps, name).length === 1;
    return (
      !hasCompiled ||
      isSameName(name, cps.name) ||
      !allAttributes(cps.components[name]).some(changesFlags)
    );
  };
  const isMain = (name: string): number => Number(isSameName(withoutLinkage(name), cps.name));
  // Two .pc files may be one library under two names.
  const content = (name: string): string =>
    JSON.stringify({ ...cps.components[name], x_ws_name: "" });
  const chosen = distinctBy(names.filter(isDefault), content).sort((a, b) => isMain(b) - isMain(a));
  const [main] = chosen;
  if (hasCompiled || !main || !isMain(main)) return chosen;
  return chosen.filter(
    (it) => it === main || !allAttributes(cps.components[it]).some(changesFlags),
  );
}
