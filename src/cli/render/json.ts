/** JSON that is indented, with each item of a list on one line: short to read, and good for grep. */

/** A value that is JSON already. */
export class Encoded {
  readonly parts: readonly Buffer[];

  constructor(parts: readonly Buffer[]) {
    this.parts = parts;
  }
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !("toJSON" in value);
}

/** In pieces, so that a large answer is never one string. */
export function* jsonPieces(value: unknown, margin = ""): Generator<string | Buffer> {
  const inner = `\n${margin}  `;
  if (value instanceof Encoded) yield* value.parts;
  else if (Array.isArray(value) && value.some(isRecord)) {
    for (const [index, item] of value.entries()) {
      yield (index > 0 ? "," : "[") + inner + (JSON.stringify(item) ?? "null");
    }
    yield `\n${margin}]`;
  } else if (isRecord(value) && !Array.isArray(value)) {
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    yield "{";
    for (const [index, [key, item]] of entries.entries()) {
      yield `${index > 0 ? "," : ""}${inner}${JSON.stringify(key)}: `;
      yield* jsonPieces(item, `${margin}  `);
    }
    yield entries.length > 0 ? `\n${margin}}` : "}";
  } else yield JSON.stringify(value) ?? "null";
}
