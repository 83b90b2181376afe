import type { Area, Command } from "../command.ts";
import { GLOBAL_OPTIONS, TASK_OPTIONS } from "../options.ts";
import { usageOf } from "../select-tasks.ts";
import type { Paint } from "./paint.ts";
import { indent, table, widthOf } from "./table.ts";
import { wrap } from "./wrap.ts";

type Entry = readonly [term: string, meaning: string];
type Section = readonly [title: string, entries: readonly Entry[]];

const EXAMPLES: readonly Entry[] = [
  ["ws init application", "start a C++ project"],
  ["ws fAD", "fetch all dependencies"],
  ["ws fetch --locked verify", "two tasks, one after the other"],
  ["ws why zlib", "see what brings a module in"],
  ["ws verify --help", "the help of one task"],
];

/** On a narrow terminal, a term that is wider than this share of it gets a line of its own. */
const TERM_SHARE = 0.31;

/** The sections share their columns. Each comes after an empty line. */
function sectionLines(sections: readonly Section[], paint: Paint): string[] {
  const all = sections.flatMap(([, entries]) => entries);
  const fits = indent(table(all)).every((line) => widthOf(line) <= paint.columns);
  const widths = all.map(([term]) => widthOf(term));
  const width = Math.max(0, ...widths.filter((it) => fits || it <= paint.columns * TERM_SHARE));
  const margin = " ".repeat(width + 2);
  const linesOf = ([term, meaning]: Entry): string[] => {
    const [first = "", ...rest] = wrap(meaning, paint.columns - margin.length - 2);
    const head =
      widthOf(term) > width ? [term, margin + first] : [term + margin.slice(widthOf(term)) + first];
    return [...head, ...rest.map((line) => margin + line)];
  };
  return sections.flatMap(([title, entries]) =>
    entries.length > 0 ? ["", paint("bold", title), ...indent(entries.flatMap(linesOf))] : [],
  );
}

export function taskLines(areas: readonly Area[], paint: Paint): string[] {
  const entryOf = ({ name, aliases = [], summary }: Command): Entry => [
    paint("cyan", name),
    aliases.length > 0 ? `${summary} (also: ${aliases.join(", ")})` : summary,
  ];
  const sections = areas.map(({ title, commands }): Section => [title, commands.map(entryOf)]);
  return sectionLines(sections, paint).slice(1);
}

export function helpLines(areas: readonly Area[], paint: Paint): string[] {
  return [
    "ws: a workspace manager for C and C++",
    "",
    "Usage: ws [options] <task>...",
    "Tasks can be chained, and shortened by prefix or by camel case.",
    "",
    ...taskLines(areas, paint),
    ...sectionLines([["Options", GLOBAL_OPTIONS]], paint),
    ...sectionLines([["Examples", EXAMPLES]], paint),
  ];
}

export function taskHelpLines(command: Command, paint: Paint): string[] {
  const { summary, aliases = [], options = [], examples = [`ws ${command.name}`] } = command;
  return [
    `Usage: ws [options] ${usageOf(command)}`,
    ...wrap(`${summary}.`, paint.columns),
    ...(aliases.length > 0 ? [`Also called: ${aliases.join(", ")}`] : []),
    ...sectionLines([["Options", options.map((name) => TASK_OPTIONS[name])]], paint),
    "",
    paint("bold", "Examples"),
    ...indent(examples),
    "",
    "`ws --help` lists the options that every task takes.",
  ];
}
