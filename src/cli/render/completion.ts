/** Completion scripts. They hold the tasks and options, so that a Tab starts no process. */
import { quoteForPowerShell, quoteForShell } from "../../platform/process/quoting.ts";
import type { Command } from "../command.ts";
import { GLOBAL_OPTIONS, TASK_OPTIONS } from "../options.ts";

interface CompletionWords {
  readonly tasks: readonly (readonly [name: string, summary: string])[];
  readonly options: readonly (readonly [name: string, summary: string])[];
  /** For a task or an option, the only words that can follow it. */
  readonly choices: readonly (readonly [after: string, words: readonly string[]])[];
}

export function completionWordsOf(commands: readonly Command[]): CompletionWords {
  const options = [...GLOBAL_OPTIONS, ...Object.values(TASK_OPTIONS)].map(([flags, summary]) => ({
    name: /--[\w-]+/.exec(flags)?.[0] ?? "",
    usage: flags,
    summary,
  }));
  const usages = [
    ...options,
    ...commands.map(({ name, args }) => ({ name, usage: args?.usage ?? "" })),
  ];
  return {
    // A workspace names tasks of its own, and a shell would expand what is odd in them.
    tasks: commands
      .flatMap(({ name, aliases = [], summary }) =>
        [name, ...aliases].map((it) => [it, summary] as const),
      )
      .filter(([name]) => /^[\w.-]+$/.test(name)),
    options: options.map(({ name, summary }) => [name, summary]),
    choices: usages.flatMap(({ name, usage }) => {
      const words = /<(\w+(?:\|\w+)+)>/.exec(usage)?.[1]?.split("|");
      return words ? [[name, words] as const] : [];
    }),
  };
}

const names = (rows: CompletionWords["tasks"]): string[] => rows.map(([name]) => name);

function bash({ tasks, options, choices }: CompletionWords): string[] {
  return [
    "_ws() {",
    "  local word=${COMP_WORDS[COMP_CWORD]} words",
    "  case ${COMP_WORDS[COMP_CWORD-1]} in",
    ...choices.map(([after, words]) => `    ${after}) words='${words.join(" ")}' ;;`),
    `    *) [[ $word == -* ]] && words='${names(options).join(" ")}' || words='${names(tasks).join(" ")}' ;;`,
    "  esac",
    '  COMPREPLY=($(compgen -W "$words" -- "$word"))',
    "}",
    "complete -o default -F _ws ws wsw",
  ];
}

function zsh({ tasks, options, choices }: CompletionWords): string[] {
  const described = (rows: CompletionWords["tasks"]): string =>
    rows.map((row) => quoteForShell(row.join(":"))).join(" ");
  return [
    "_ws() {",
    "  local -a offered",
    "  case $words[CURRENT-1] in",
    ...choices.map(([after, words]) => `    ${after}) offered=(${words.join(" ")}) ;;`),
    `    *) if [[ $PREFIX == -* ]]; then offered=(${described(options)}); else offered=(${described(tasks)}); fi ;;`,
    "  esac",
    "  _describe ws offered || _files",
    "}",
    "compdef _ws ws wsw",
  ];
}

function fish({ tasks, options, choices }: CompletionWords): string[] {
  const quote = (text: string): string => `'${text.replace(/['\\]/g, "\\$&")}'`;
  const choicesOf = (name: string): string => {
    const words = choices.find(([after]) => after === name)?.[1];
    return words ? ` -x -a '${words.join(" ")}'` : "";
  };
  const afterTasks = choices.filter(([after]) => !after.startsWith("-"));
  const isFree = `not __fish_seen_subcommand_from ${afterTasks.map(([after]) => after).join(" ")}`;
  return [
    ...tasks.map(
      ([name, summary]) => `complete -c ws -f -n '${isFree}' -a ${name} -d ${quote(summary)}`,
    ),
    ...afterTasks.map(
      ([after]) => `complete -c ws -n '__fish_seen_subcommand_from ${after}'${choicesOf(after)}`,
    ),
    ...options.map(
      ([name, summary]) =>
        `complete -c ws -l ${name.slice(2)}${choicesOf(name)} -d ${quote(summary)}`,
    ),
    "complete -c wsw -w ws",
  ];
}

function powershell({ tasks, options, choices }: CompletionWords): string[] {
  const list = (words: readonly string[]): string =>
    `@(${words.map(quoteForPowerShell).join(", ")})`;
  return [
    "Register-ArgumentCompleter -Native -CommandName ws, wsw -ScriptBlock {",
    "  param($word, $command, $cursor)",
    "  $before = @($command.CommandElements | Where-Object { $_.Extent.EndOffset -lt $cursor })[-1].Extent.Text",
    "  $words = switch ($before) {",
    ...choices.map(([after, words]) => `    '${after}' { ${list(words)} }`),
    `    default { if ($word.StartsWith('-')) { ${list(names(options))} } else { ${list(names(tasks))} } }`,
    "  }",
    "  $words | Where-Object { $_.StartsWith($word, 'OrdinalIgnoreCase') } | ForEach-Object { [System.Management.Automation.CompletionResult]::new($_) }",
    "}",
  ];
}

export const COMPLETERS = { bash, zsh, fish, powershell };
