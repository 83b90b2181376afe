export interface TakenDefinitions {
  /** The last value of each. */
  readonly given: ReadonlyMap<string, string>;
  readonly others: readonly string[];
}

/** Takes some `-Dname=value` out of the arguments for CMake or Meson, for ws to add to. */
export function takeDefinitions(
  args: readonly string[],
  isWanted: (name: string) => boolean,
): TakenDefinitions {
  const given = new Map<string, string>();
  const others: string[] = [];
  const rest = [...args];
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    if (arg === "-D") arg += rest.shift() ?? "";
    const [, name, value = ""] = /^-D(\w+)(?::[A-Z]+)?=(.*)$/s.exec(arg) ?? [];
    if (name !== undefined && isWanted(name)) given.set(name, value);
    else others.push(arg);
  }
  return { given, others };
}
