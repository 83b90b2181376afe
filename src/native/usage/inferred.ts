/**
 * Completes a description that was made from CMake or .pc files. Those count on a prefix whose
 * `include/` is searched anyway, and may leave some of the module's libraries out.
 */
import { isAbsolute } from "node:path";
import type { Cps, CpsAttributes, CpsComponent } from "../../formats/cps.ts";
import type { Linkage } from "../../model/native.ts";
import { mapValues } from "../../platform/collections.ts";
import { realPath } from "../../platform/fs/paths.ts";
import { defaultComponents } from "./components.ts";
import { isSharedObject, linkName, linksDynamically, withoutLinkage } from "./library-files.ts";
import { dynamicSectionOf, runtimeNeedsOf } from "./runtime-files.ts";
import {
  inOneLinkage,
  isVersioned,
  type ModuleFolder,
  usualIncludeDirs,
  usualLibraries,
} from "./usual-layout.ts";

const UNDESCRIBED = "other-libraries";

function filesOf({ location, link_location, link_libraries = [] }: CpsAttributes): string[] {
  return [location ?? [], link_location ?? [], link_libraries].flat().filter(isAbsolute);
}

function undescribedFiles(cps: Cps, folder: ModuleFolder): string[] {
  const { context } = folder;
  const identities = (file: string): string[] => [
    realPath(file),
    withoutLinkage(linkName(file)),
    (isSharedObject(file) && dynamicSectionOf(file, context)?.soname) || file,
  ];
  const described = new Set(Object.values(cps.components).flatMap(filesOf).flatMap(identities));
  const all = usualLibraries(folder);
  // A library may have a second name, in both its forms, as libpng has beside libpng16.
  for (const file of all.filter((it) => identities(it).some((each) => described.has(each))))
    described.add(withoutLinkage(linkName(file)));
  return all.filter(
    (file) => !isVersioned(file) && !identities(file).some((it) => described.has(it)),
  );
}

/** It comes last, and names the described archives again, since either may need the other. */
function undescribedComponent(
  cps: Cps,
  found: readonly string[],
  { dir, context }: ModuleFolder,
): CpsComponent {
  const formFor = (linkage: Linkage): CpsAttributes => {
    const own = inOneLinkage(found, linkage, context).filter(
      (file) => linkage !== "static" || !linksDynamically(file),
    );
    const names = linkage === "static" ? Object.keys(cps.components) : defaultComponents(cps);
    const archives = names.flatMap((name) => {
      const component = cps.components[name];
      return component?.type === "archive" ? filesOf(component) : [];
    });
    const hasArchives = own.some((file) => !linksDynamically(file));
    return {
      link_libraries: [...new Set([...(hasArchives ? archives : []), ...own])],
      link_languages:
        hasArchives && context.target.toolchain.languages.includes("cpp") ? ["cpp"] : [],
      x_ws_runtime_files: [...runtimeNeedsOf(own, dir, context).runtimeFiles],
    };
  };
  return {
    type: "interface",
    configurations: { shared: formFor("shared"), static: formFor("static") },
  };
}

export function completed(cps: Cps, folder: ModuleFolder): Cps {
  const others = undescribedFiles(cps, folder);
  const components = { ...cps.components };
  const defaults = defaultComponents(cps);
  if (others.length > 0) {
    components[UNDESCRIBED] = undescribedComponent(cps, others, folder);
    defaults.push(UNDESCRIBED);
  }
  const usual = usualIncludeDirs(folder);
  const withUsual = (it: CpsComponent): CpsComponent => {
    const { includes = [] } = it;
    const byLanguage = Array.isArray(includes) ? { "*": includes } : includes;
    const all = [...new Set([...(byLanguage["*"] ?? []), ...usual])];
    return { ...it, includes: { ...byLanguage, "*": all } };
  };
  return { ...cps, components: mapValues(components, withUsual), default_components: defaults };
}
