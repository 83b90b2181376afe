/** Indented JSON with each item of a list on one line: short to read, and good for grep. */

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !("toJSON" in value);
}

export function formatJson(value: unknown, margin = ""): string {
  const inner = `${margin}  `;
  const block = (lines: string[]): string => `\n${inner}${lines.join(`,\n${inner}`)}\n${margin}`;
  if (Array.isArray(value) && value.some(isRecord))
    return `[${block(Array.from(value, (item) => JSON.stringify(item) ?? "null"))}]`;
  if (!isRecord(value) || Array.isArray(value)) return JSON.stringify(value) ?? "null";
  const fields = Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .map(([key, item]) => `${JSON.stringify(key)}: ${formatJson(item, inner)}`);
  return fields.length > 0 ? `{${block(fields)}}` : "{}";
}
