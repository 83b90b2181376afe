/**
 * Without Objective-C's run time, XCTest cannot find tests by itself. They are taken from the
 * compiler's symbol graph, which unlike the sources' text has conditions and extensions resolved.
 */
import { distinctBy, groupBy, sortBy } from "../../../platform/collections.ts";

interface SwiftSymbol {
  readonly kind: { readonly identifier: string };
  readonly identifier: { readonly precise: string };
  readonly pathComponents: readonly string[];
  readonly declarationFragments?: readonly { readonly spelling: string }[];
  readonly functionSignature?: { readonly returns?: readonly { readonly spelling: string }[] };
  readonly swiftGenerics?: unknown;
}

interface SymbolGraph {
  readonly module: { readonly name: string };
  readonly symbols: readonly SwiftSymbol[];
  readonly relationships: readonly Readonly<Record<"kind" | "source" | "target", string>>[];
}

function nameOf({ pathComponents }: SwiftSymbol): string {
  return pathComponents.at(-1)?.replace(/\(\)$/, "") ?? "";
}

function isTest({ kind, pathComponents, functionSignature }: SwiftSymbol): boolean {
  const result = functionSignature?.returns?.map((it) => it.spelling).join("") ?? "";
  return (
    kind.identifier === "swift.method" &&
    /^test.*\(\)$/.test(pathComponents.at(-1) ?? "") &&
    ["", "()", "Void"].includes(result)
  );
}

function formatTest(method: SwiftSymbol): string {
  const isAsync = method.declarationFragments?.some((it) => it.spelling === "async");
  const call = `$0.\`${nameOf(method)}\`()`;
  const body = isAsync ? `.later { try await ${call} }` : `.now { try ${call} }`;
  return `    (${JSON.stringify(nameOf(method))}, ${body}),`;
}

/** The Swift source of `wsSuites`, which templates/launchers/xctest.swift runs. */
export function formatTestList(symbolGraph: string): string {
  const { module, symbols, relationships } = JSON.parse(symbolGraph) as SymbolGraph;
  const targets = (kind: string): Map<string, string> =>
    new Map(relationships.filter((it) => it.kind === kind).map((it) => [it.source, it.target]));
  const [parents, owners] = [targets("inheritsFrom"), targets("memberOf")];
  const methods = groupBy(symbols.filter(isTest), (it) => owners.get(it.identifier.precise));
  const testsOf = (id: string | undefined): SwiftSymbol[] =>
    id === undefined ? [] : [...(methods.get(id) ?? []), ...testsOf(parents.get(id))];
  // Whether a parent from another module is an XCTestCase shows only when the program runs.
  const classes = sortBy(symbols, (it) => it.pathComponents.join(".")).filter(
    ({ kind, swiftGenerics, identifier: { precise } }) =>
      kind.identifier === "swift.class" &&
      !swiftGenerics &&
      parents.has(precise) &&
      testsOf(precise).length > 0,
  );
  const typeOf = (it: SwiftSymbol): string =>
    it.pathComponents.map((part) => `\`${part}\``).join(".");
  return [
    `@testable import \`${module.name}\``,
    // Imported by name, a class wins over a namesake in Foundation.
    ...classes
      .filter((it) => it.pathComponents.length === 1)
      .map((it) => `@testable import class \`${module.name}\`.${typeOf(it)}`),
    "",
    "func wsSuites() -> [WsSuite] {",
    "  var suites: [WsSuite] = []",
    ...classes.flatMap((it) => [
      `  suites += wsSuite(${typeOf(it)}.self, [`,
      ...sortBy(distinctBy(testsOf(it.identifier.precise), nameOf), nameOf).map(formatTest),
      "  ])",
    ]),
    "  return suites",
    "}",
    "",
  ].join("\n");
}
