/** Lists and chooses the cases of a GoogleTest program. */
import { childrenOf } from "../../formats/xml.ts";
import { writeAtomically } from "../../platform/fs/files.ts";
import { type FrameworkDriver, junitResults, type TestProgram, xmlReport } from "./driver.ts";
import type { ListedCase } from "./selection.ts";

/** Well within the 8,191 characters of cmd.exe, through which a runner may start. */
const LONGEST_ARGUMENT = 4000;

/** What the source calls `Suite.Case` runs as `Prefix/Suite/Type.Case` or `Prefix/Suite.Case/0`. */
function listedCase(suite: string, name: string, isTyped: boolean): ListedCase {
  const untyped = isTyped ? suite.replace(/\/[^/]*$/, "") : suite;
  const suites = [suite, untyped].flatMap((it) => [it, it.replace(/^[^/]*\/(?=.)/, "")]);
  const own = suites.filter((it) => it.includes(untyped.split("/").at(-1) ?? ""));
  const aliases = [name, name.replace(/\/[^/]*$/, "")];
  const names = own.flatMap((it) => [it, ...aliases.map((alias) => `${it}.${alias}`)]);
  return { id: `${suite}.${name}`, names: [...new Set(names)], aliases };
}

async function list(program: TestProgram, ...more: string[]): Promise<ListedCase[] | undefined> {
  const output = `--gtest_output=xml:${program.report}`;
  await program.start([...program.args, output, "--gtest_list_tests", ...more]);
  return xmlReport(program)?.children.flatMap((suite) =>
    childrenOf(suite, "testcase").map(({ attributes: { name = "", type_param } }) =>
      listedCase(suite.attributes.name ?? "", name, type_param !== undefined),
    ),
  );
}

function filterArgument({ report }: TestProgram, ids: readonly string[]): string {
  // A filter has no escapes, so its own signs can only be matched as any character.
  const filter = `--gtest_filter=${ids.map((id) => id.replace(/[-:*\n]/g, "?")).join(":")}`;
  if (filter.length <= LONGEST_ARGUMENT && /^[ -~]*$/.test(filter)) return filter;
  writeAtomically(`${report}.selected`, `${filter}\n`);
  return `--gtest_flagfile=${report}.selected`;
}

/** All after the first dash is left out. On either side, a suite stands for its cases. */
function nativeFilter(filter: string): string {
  const [wanted = "", ...unwanted] = filter.split("-");
  const expanded = (patterns: string): string =>
    (patterns.match(/[^:,]+/g) ?? []).flatMap((it) => [it, `${it}.*`]).join(":");
  return [wanted, ...(unwanted.length > 0 ? [unwanted.join(":")] : [])].map(expanded).join("-");
}

export const gtest: FrameworkDriver = {
  list,
  listFiltered: (program, filter) => list(program, `--gtest_filter=${nativeFilter(filter)}`),
  // Of two values for one flag, the later counts.
  argumentsFor: (program, { isAll, ids }) => [
    ...program.args,
    `--gtest_output=xml:${program.report}`,
    ...(isAll ? [] : [filterArgument(program, ids)]),
  ],
  results: junitResults,
};
