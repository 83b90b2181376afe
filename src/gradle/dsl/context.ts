import type { Secret } from "../../model/secret.ts";
import type { Position } from "../../platform/error.ts";
import type { Warning } from "../../platform/events.ts";
import type { Value } from "../groovy/values.ts";
import type { Draft } from "./draft.ts";

/** What the blocks of one project's script share. */
export interface ScriptContext {
  readonly dir: string;
  readonly draft: Draft;
  /** Logins that the script spells out, by the name that they are given. They stay in memory. */
  readonly logins: Map<string, { readonly origin: string; readonly secret: Secret }>;
  /** Run when the script has ended. */
  readonly afterwards: (() => void)[];
  warn(warning: Warning): void;
  /** A value as a path that ws.yaml can hold: relative to the project, if it is a `File`. */
  path(value: Value | undefined, at: Position): Value;
  file(path: string): Value;
}

/** Arguments, with lists among them spread out. */
export function flat(args: readonly Value[]): Value[] {
  return args.flat().flat() as Value[];
}
