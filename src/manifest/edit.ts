/**
 * Adds and removes entries of a manifest by changing those lines alone, so that comments, spacing
 * and quotes elsewhere stay exactly as they were.
 */
import {
  type Document,
  isMap,
  isScalar,
  isSeq,
  type Node,
  type Pair,
  parseDocument,
  stringify,
} from "yaml";

type YamlPair = Pair<Node, Node | null>;

function parse(text: string): Document {
  return parseDocument(text, { schema: "failsafe" });
}

function entryIn(map: unknown, matches: (key: string) => boolean): YamlPair | undefined {
  const items = isMap(map) ? (map.items as YamlPair[]) : [];
  return items.find(({ key }) => isScalar(key) && matches(String(key.value)));
}

function lineStart(text: string, offset: number): number {
  return text.lastIndexOf("\n", offset - 1) + 1;
}

/** Where the line after an entry's last value starts. Comments that follow are not the entry's. */
function endOf(text: string, { key, value }: YamlPair): number {
  const last = isSeq(value) && !value.flow ? (value.items.at(-1) as Node) : undefined;
  if (last) return endOf(text, { key: last, value: last } as YamlPair);
  if (isMap(value) && !value.flow) return endOf(text, value.items.at(-1) as YamlPair);
  const isEmpty = !value || (isScalar(value) && value.source === "");
  const end = (isEmpty ? key : value).range?.[1] ?? text.length;
  return text.indexOf("\n", end - 1) + 1;
}

function indented(value: unknown, margin: string): string {
  return stringify(value, { lineWidth: 0 }).replace(/^(?=.)/gm, margin);
}

/** What cannot be edited by line, such as `{ a: b }`, is printed anew, with its comments. */
function reprinted(document: Document): string {
  return document.toString({ lineWidth: 0 });
}

export function withEntry(original: string, block: string, key: string, value: unknown): string {
  const text = original === "" || original.endsWith("\n") ? original : `${original}\n`;
  const document = parse(text);
  const parent = entryIn(document.contents, (name) => name === block);
  const map = parent?.value;
  const isFlow = [document.contents, map].some((node) => isMap(node) && node.flow);
  if (isFlow || (isScalar(map) && map.source)) {
    if (!isMap(map)) document.delete(block);
    document.setIn([block, key], value);
    return reprinted(document);
  }
  if (!parent) return `${text}${text && "\n"}${block}:\n${indented({ [key]: value }, "  ")}`;
  const first = (isMap(map) && (map.items[0] as YamlPair).key.range?.[0]) || 0;
  const margin = first ? text.slice(lineStart(text, first), first) : "  ";
  const end = endOf(text, parent);
  return text.slice(0, end) + indented({ [key]: value }, margin) + text.slice(end);
}

/** Undefined if the block has no such key. */
export function withoutEntry(
  original: string,
  block: string,
  matches: (key: string) => boolean,
): string | undefined {
  const text = original.endsWith("\n") ? original : `${original}\n`;
  const document = parse(text);
  const map = entryIn(document.contents, (name) => name === block)?.value;
  const entry = entryIn(map, matches);
  if (!entry || !isMap(map)) return undefined;
  const start = lineStart(text, entry.key.range?.[0] ?? 0);
  if (!map.flow) return text.slice(0, start) + text.slice(endOf(text, entry));
  map.delete(entry.key);
  return reprinted(document);
}
