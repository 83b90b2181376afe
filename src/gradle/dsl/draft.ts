/** The ws.yaml that a script amounts to, written down as the script runs. */
import { literal } from "../../manifest/properties.ts";
import type { Tree, TreeField } from "../../manifest/tree.ts";
import { getOrCreate } from "../../platform/collections.ts";
import type { Position } from "../../platform/error.ts";
import { concatenate, known, Reference, type Value } from "../groovy/values.ts";

export type Text = string | Reference;

type Content = Draft | { readonly text: Text; readonly at: Position } | Content[];

/** `values` for running the script's project; `references` for a ws.yaml that is to replace it. */
export type Spelling = "values" | "references";

export function asText(value: Value | undefined, at: Position): Text {
  known(value, at);
  return concatenate([value ?? null], at) as Text;
}

export function plainText(text: Text): string {
  return typeof text === "string" ? text : String(text.value);
}

/** In a path, a tab is what became of `\t` in a name such as "dep\tools". */
export function asPath(value: Value | undefined, at: Position): Text {
  const text = asText(value, at);
  const restore = (escaped: string): string =>
    `/${JSON.stringify(escaped).slice(2, -1).replace("\\", "")}`;
  const mend = (path: string): string => path.replace(/[\t\n\r\f\b\\]/g, restore);
  return typeof text === "string"
    ? mend(text)
    : new Reference(mend(plainText(text)), mend(text.template));
}

export function pathText(value: Value | undefined, at: Position): string {
  return plainText(asPath(value, at));
}

export class Draft {
  readonly fields = new Map<string, { readonly at: Position; content: Content }>();

  constructor(readonly at: Position) {}

  /** Null takes the key away, unless it is a reference that may be set another time. */
  set(key: string, value: Value, at: Position): this {
    if (known(value, at) === null) this.fields.delete(key);
    else this.fields.set(key, { at, content: { text: asText(value, at), at } });
    return this;
  }

  get(key: string): Text | null {
    const content = this.fields.get(key)?.content;
    return content && "text" in content ? content.text : null;
  }

  /** Unlike `child`, it makes none. */
  find(key: string): Draft | undefined {
    const content = this.fields.get(key)?.content;
    return content instanceof Draft ? content : undefined;
  }

  list(key: string, at: Position): Content[] {
    return getOrCreate(this.fields, key, () => ({ at, content: [] })).content as Content[];
  }

  add(key: string, values: readonly Value[], at: Position): this {
    for (const value of values) this.list(key, at).push({ text: asText(value, at), at });
    return this;
  }

  child(key: string, at: Position): Draft {
    return getOrCreate(this.fields, key, () => ({ at, content: new Draft(at) })).content as Draft;
  }

  append(key: string, at: Position): Draft {
    const draft = new Draft(at);
    this.list(key, at).push(draft);
    return draft;
  }

  /** Whether anything has been written down but empty blocks. */
  get hasContent(): boolean {
    return [...this.fields.values()].some(
      ({ content }) => !(content instanceof Draft) || content.fields.size > 0,
    );
  }

  /** Takes the key from another draft, unless this one has it. */
  inherit(other: Draft, key: string): void {
    const field = other.fields.get(key);
    if (field && !this.fields.has(key)) this.fields.set(key, field);
  }

  /** Paths are relative to `baseDir`, whichever script they were written in. */
  toTree(spelling: Spelling, baseDir: string): Tree {
    const placed = (at: Position): Position => ({ ...at, baseDir });
    const convert = (content: Content, position: Position): Tree => {
      if (content instanceof Draft) return content.toTree(spelling, baseDir);
      if (Array.isArray(content))
        return { kind: "list", position, items: content.map((it) => convert(it, position)) };
      const { text, at } = content;
      const isKept = text instanceof Reference && spelling === "references";
      const spelt = isKept ? text.template : literal(plainText(text));
      return { kind: "text", position: placed(at), text: spelt };
    };
    const fields = [...this.fields].map(([key, { at, content }]): [string, TreeField] => [
      literal(key),
      { position: placed(at), value: convert(content, placed(at)) },
    ]);
    return { kind: "block", position: placed(this.at), fields: new Map(fields) };
  }
}
