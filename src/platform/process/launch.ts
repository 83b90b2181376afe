import { commandForCmd, isBatchFile } from "./quoting.ts";

export interface Launch {
  readonly program: string;
  readonly args: readonly string[];
  readonly options: { readonly windowsVerbatimArguments?: boolean };
}

/** What Node's `spawn` needs to start a command. It refuses a batch file, which cmd must run. */
export function launchOf(command: readonly string[]): Launch {
  const [program = "", ...args] = command;
  if (process.platform !== "win32" || !isBatchFile(program)) return { program, args, options: {} };
  return {
    program: process.env.ComSpec ?? "cmd.exe",
    args: ["/d", "/s", "/c", `"${commandForCmd(command)}"`],
    options: { windowsVerbatimArguments: true },
  };
}
