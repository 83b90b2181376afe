/** For the inside of a quoted argument. */
export function escaped(text: string): string {
  return text.replace(/[\\"]|\$(?!<)/g, "\\$&");
}

export function quoted(text: string): string {
  return `"${escaped(text)}"`;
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

/** Quoted arguments, one for each path. */
export function pathArguments(paths: readonly string[]): string {
  return [...new Set(paths)].map((it) => quoted(cmakePath(it))).join(" ");
}

/** Lines that behave the same whatever version the project asks for. They must not return. */
export function withPolicies(lines: readonly string[]): string[] {
  return ["cmake_policy(PUSH)", "cmake_policy(VERSION 3.19)", ...lines, "cmake_policy(POP)"];
}
