/** Lists and chooses the cases of a program of Catch2 2 or 3. */
import { childOf } from "../../formats/xml.ts";
import { writeAtomically } from "../../platform/fs/files.ts";
import { readCatch2Report } from "./catch2-report.ts";
import { type FrameworkDriver, type TestProgram, xmlReport } from "./driver.ts";
import type { ListedCase } from "./selection.ts";

/** Version 3 exits with this if every case was skipped. */
const ALL_SKIPPED = 4;

interface DeclaredCase {
  readonly name: string;
  /** Its file and line. */
  readonly place: string;
}

async function declaredCases(
  program: TestProgram,
  filter: string,
): Promise<DeclaredCase[] | undefined> {
  // The space keeps a filter that starts with a dash from being read as an option.
  const args = [` ${filter}`, ...program.args];
  await program.start(["--list-tests", "--reporter", "xml", "--out", program.report, ...args]);
  const root = xmlReport(program);
  if (root) {
    return root.children.map((it) => ({
      name: childOf(it, "Name")?.text ?? "",
      place: (childOf(it, "SourceInfo")?.children ?? []).map(({ text }) => text).join(":"),
    }));
  }
  // Version 2 lists only as text, and exits with the number of cases.
  const listing = await program.start(["--list-test-names-only", "--verbosity", "high", ...args]);
  const lines = [...listing.stdout.matchAll(/^(?:"(#.*)"|(.*))\t@(.*)$/gm)];
  if (lines.length === 0 && listing.code !== 0) return undefined;
  return lines.map(([, quoted, name = "", place = ""]) => ({
    name: (quoted ?? name).trim(),
    place,
  }));
}

/** A template gives a case `name - type` for each type, all on one line. */
async function list(program: TestProgram, filter = "*"): Promise<ListedCase[] | undefined> {
  const declared = await declaredCases(program, filter);
  const perPlace = new Map<string, number>();
  for (const { place } of declared ?? []) perPlace.set(place, (perPlace.get(place) ?? 0) + 1);
  return declared?.map(({ name, place }) => {
    const stems = [...name.matchAll(/ - /g)].map(({ index }) => name.slice(0, index));
    const names = [name, name.replace(/^Scenario: /, "")];
    return {
      id: name,
      names: perPlace.get(place) === 1 ? names : [...names, ...stems],
      aliases: stems,
    };
  });
}

/** `exclude:` has no escape, but is a keyword only in lower case. */
function quoted(name: string): string {
  return `"${name.replace(/[\\",]/g, "\\$&").replace(/^exclude:/, "Exclude:")}"`;
}

/** Catch2 ignores case, and takes a star at either end for any text even if it is escaped. */
function alsoSelects(name: string, other: string): boolean {
  const [core, text] = [name.replace(/^\*|\*$/g, "").toLowerCase(), other.toLowerCase()];
  if (name.startsWith("*")) return name.endsWith("*") ? text.includes(core) : text.endsWith(core);
  return name.endsWith("*") ? text.startsWith(core) : text === core;
}

function filterFor(name: string, listed: readonly ListedCase[]): string {
  if (!name.includes("*")) return quoted(name);
  const others = listed.filter(({ id }) => alsoSelects(name, id) && !alsoSelects(id, name));
  return [name, ...others.map(({ id }) => id)].map(quoted).join("~");
}

export const catch2: FrameworkDriver = {
  list,
  listFiltered: list,
  argumentsFor({ report, args }, { isAll, ids }, listed) {
    const own = ["--reporter", "xml", "--out", report];
    const hasDurations = args.some((it) => /^(-d|--durations)\b/.test(it));
    if (!hasDurations) own.push("--durations", "yes");
    if (isAll) return [...own, ...args];
    writeAtomically(`${report}.selected`, ids.map((id) => `${filterFor(id, listed)}\n`).join(""));
    return [...own, "--input-file", `${report}.selected`, ...args];
  },
  results(program) {
    const root = xmlReport(program);
    return root && readCatch2Report(root, program.name);
  },
  isHarmless: (code, cases) =>
    code === ALL_SKIPPED && cases.length > 0 && cases.every((it) => it.outcome === "skipped"),
};
