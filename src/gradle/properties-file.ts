const ESCAPES: Readonly<Record<string, string>> = { n: "\n", t: "\t", r: "\r", f: "\f" };

function unescaped(text: string): string {
  return text.replace(
    /\\(?:u([\da-fA-F]{4})|(.))/g,
    (_, code: string | undefined, character: string) =>
      code ? String.fromCharCode(Number.parseInt(code, 16)) : (ESCAPES[character] ?? character),
  );
}

/** Java's .properties format. */
export function parseProperties(text: string): Map<string, string> {
  const lines = text
    .replace(/^[ \t]*[#!].*$/gm, "")
    .replace(/(?<!\\)((?:\\\\)*)\\\n[ \t]*/g, "$1")
    .split("\n");
  return new Map(
    lines.flatMap((line) => {
      const [, key, value = ""] = /^\s*((?:\\.|[^\s=:\\])+)\s*[=:]?\s*(.*)$/.exec(line) ?? [];
      return key ? [[unescaped(key), unescaped(value)]] : [];
    }),
  );
}
