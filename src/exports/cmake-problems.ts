/** Why a dependency cannot be used in the chosen variant, under each name that may ask for it. */
import { distinctBy, groupBy } from "../platform/collections.ts";
import { cmakeName, quoted } from "./cmake-syntax.ts";
import { byConfiguration, byPlatform, includeSibling, VARIANT_FILE } from "./cmake-variant.ts";
import type { ExportedDependency, VariantExports } from "./export-model.ts";

export const PROBLEMS_FILE = "ws-problems.cmake";

/** The variable that the file sets if there is a problem. */
export function problemVariable(name: string): string {
  return `_ws_problem_${cmakeName(name).toLowerCase()}`;
}

export function formatProblems(all: readonly VariantExports[]): string[] {
  const offers = all.flatMap((it) => it.offers);
  const modules = groupBy(offers, ({ name }) => name);
  const taken = new Set(offers.map(({ name }) => problemVariable(name)));
  const report = ({ name }: ExportedDependency, problem: string): string[] => {
    const shipped = modules.get(name)?.flatMap((it) => it.pkgConfigs.map((pc) => pc.name)) ?? [];
    // FindPNG is for libpng, and FindLibXml2 for xml2.
    const others = [name, ...shipped]
      .flatMap((it) => [it, it.replace(/^lib(?=.)/i, ""), `lib${it}`])
      .map(problemVariable)
      .filter((it) => !taken.has(it));
    const variables = new Set([problemVariable(name), ...others]);
    return [...variables].map((it) => `set(${it} ${quoted(problem)})`);
  };
  const inVariant = (variant: VariantExports): string[] =>
    variant.offers.flatMap((it) => (it.problem ? report(it, it.problem.message) : []));
  const elsewhere = distinctBy(offers, ({ name }) => name).flatMap((it) =>
    report(it, `ws has ${it.name} for other platforms only; set WS_PLATFORM to one of them`),
  );
  return [
    includeSibling(VARIANT_FILE),
    ...byPlatform(all, (group) => byConfiguration(group, inVariant), elsewhere),
  ];
}
