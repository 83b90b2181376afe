export function quoted(text: string): string {
  return `"${text.replace(/[\\"]|\$(?!<)/g, "\\$&")}"`;
}

export function cmakePath(path: string): string {
  return process.platform === "win32" ? path.replaceAll("\\", "/") : path;
}

/** For a property in which generator expressions count. */
export function literal(text: string): string {
  const names: Record<string, string> = { ">": "$<ANGLE-R>", ";": "\\;", "$<": "$<1:$><" };
  return text.replace(/\$<|[>;]/g, (it) => names[it] ?? it);
}

export function cmakeName(text: string): string {
  return text.replace(/[^\w.+-]/g, "_");
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

/** An `if` with a branch for each condition. One without a condition is the `else`. */
export function branches(
  all: readonly (readonly [condition: string | undefined, lines: readonly string[]])[],
): string[] {
  const [first] = all;
  if (first?.[0] === undefined) return [...(first?.[1] ?? [])];
  const head = (condition: string | undefined, index: number): string =>
    condition === undefined ? "else()" : `${index > 0 ? "elseif" : "if"}(${condition})`;
  return [
    ...all.flatMap(([condition, lines], index) => [head(condition, index), ...indented(lines)]),
    "endif()",
  ];
}
