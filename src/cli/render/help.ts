import type { Command, TaskGroup } from "../command.ts";
import { GLOBAL_OPTIONS, TASK_OPTIONS } from "../options.ts";
import { usageOf } from "../select-tasks.ts";
import type { Paint } from "./paint.ts";
import { INDENT, indent, table } from "./table.ts";
import { wrap } from "./wrap.ts";

type HelpEntry = readonly [term: string, meaning: string];
type Section = readonly [title: string, entries: readonly HelpEntry[]];

const EXAMPLES: readonly HelpEntry[] = [
  ["ws init application", "start a C++ project"],
  ["ws fAD", "fetch all dependencies"],
  ["ws fetch --locked verify", "two tasks, one after the other"],
  ["ws why zlib", "see what brings a module in"],
  ["ws verify --help", "the help of one task"],
];

/** The sections share their columns. Each comes after an empty line. */
function sectionLines(sections: readonly Section[], paint: Paint): string[] {
  const all = sections.flatMap(([, entries]) => entries);
  return sections.flatMap(([title, entries]) =>
    entries.length > 0
      ? ["", paint("bold", title), ...indent(table(entries, paint.columns - INDENT, all))]
      : [],
  );
}

export function taskLines(groups: readonly TaskGroup[], paint: Paint): string[] {
  const entryOf = ({ name, aliases = [], summary }: Command): HelpEntry => [
    paint("cyan", name),
    aliases.length > 0 ? `${summary} (also: ${aliases.join(", ")})` : summary,
  ];
  const sections = groups.map(({ title, commands }): Section => [title, commands.map(entryOf)]);
  return sectionLines(sections, paint).slice(1);
}

export function helpLines(groups: readonly TaskGroup[], paint: Paint): string[] {
  return [
    "ws: a workspace manager for C and C++",
    "",
    "Usage: ws [options] <task>...",
    "Tasks can be chained, and shortened by prefix or by camel case.",
    "",
    ...taskLines(groups, paint),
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
