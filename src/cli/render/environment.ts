/** Commands that put folders in front of search paths. */
import { delimiter } from "node:path";
import { quoteForPowerShell, quoteForShell } from "../../platform/process/quoting.ts";

type Prepend = (name: string, dirs: readonly string[]) => string;

/** None leaves an empty entry behind, which would stand for the current folder. */
export const PREPENDERS: Readonly<Record<string, Prepend>> = {
  sh: (name, dirs) => `export ${name}=${quoteForShell(dirs.join(":"))}"\${${name}:+:$${name}}"`,
  cmd(name, dirs) {
    const value = dirs.join(";").replaceAll("%", "%%");
    return `@if defined ${name} (set "${name}=${value};%${name}%") else set "${name}=${value}"`;
  },
  powershell: (name, dirs) =>
    `$env:${name} = (@(${quoteForPowerShell(dirs.join(delimiter))}, $env:${name}) | Where-Object { $_ }) -join '${delimiter}'`,
};
