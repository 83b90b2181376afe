/**
 * XML from a source that is not trusted. Nothing outside the document is ever read: a DTD is not
 * fetched, and of its entities only plain text is expanded, within a fixed budget.
 */

import { type ValidationError, XMLParser, XMLValidator } from "fast-xml-parser";
import { type Coordinate, formatCoordinate, isPlainCoordinate } from "../model/coordinate.ts";
import { lazy } from "../platform/collections.ts";
import { messageOf, type Position, WsError } from "../platform/error.ts";
import { positionsIn } from "../platform/text/encoding.ts";

export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: readonly XmlElement[];
  readonly text: string;
  position(): Position;
}

/** How fast-xml-parser gives a node when it keeps the order. */
type ParsedNode = Record<string | symbol, unknown>;

const ENTITY_BUDGET = 1_000_000;
const PREDEFINED = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
const HINT = "ask its publisher to mend it, or use another version";

const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: "",
  parseTagValue: false,
  processEntities: false,
  ignoreDeclaration: true,
  ignorePiTags: true,
  cdataPropName: "#cdata",
  captureMetaData: true,
});
const METADATA = XMLParser.getMetaDataSymbol() as symbol;

export function malformed(source: string, problem: string, position?: Position): WsError {
  return new WsError("descriptor.malformed", `${source}: ${problem}`, { position, hint: HINT });
}

/** Blanks out the DOCTYPE, so that offsets stay true, and returns the entities that it defines. */
function splitDoctype(text: string, source: string): [string, Map<string, string>] {
  const entities = new Map(Object.entries(PREDEFINED));
  const start = text.indexOf("<!DOCTYPE");
  if (start < 0 || /<\w/.test(text.slice(0, start))) return [text, entities];
  const rest = text.slice(start);
  const closing = /^[^>[]*\[/.test(rest) ? /\]\s*>/.exec(rest) : />/.exec(rest);
  const doctype = rest.slice(0, closing ? closing.index + closing[0].length : undefined);
  for (const declaration of doctype.split("<!ENTITY").slice(1)) {
    const [, name, , value] = /^\s+([\w.-]+)\s+(["'])([^&%<"']*)\2/.exec(declaration) ?? [];
    if (name === undefined || value === undefined) {
      const problem = "it declares an external or nested XML entity, which ws does not expand";
      throw malformed(source, problem, positionsIn(source, text)(start));
    }
    entities.set(name, value);
  }
  const blanked = doctype.replace(/[^\n]/g, " ");
  return [text.slice(0, start) + blanked + rest.slice(doctype.length), entities];
}

function entityExpander(entities: Map<string, string>, source: string): (raw: string) => string {
  let budget = ENTITY_BUDGET;
  return (raw) =>
    raw.replace(/&(#x?)?([\w.-]+);/g, (whole, numeric: string | undefined, name: string) => {
      const point = numeric ? Number.parseInt(name, numeric === "#x" ? 16 : 10) : Number.NaN;
      const isCharacter = point >= 0 && point <= 0x10ffff;
      const value = isCharacter ? String.fromCodePoint(point) : (entities.get(name) ?? whole);
      budget -= Math.max(0, value.length - whole.length);
      if (budget < 0) throw malformed(source, "its XML entities expand to too much text");
      return value;
    });
}

function notWellFormed(
  { line, col = 1, msg }: ValidationError["err"],
  text: string,
  source: string,
): WsError {
  // For a document that is cut off, the validator lists the open elements and points at the start.
  const open = /^(?:Unclosed tag '(.*)'|Invalid '\[.*"(.*)"\s*\]' found)/s.exec(msg);
  if (open) {
    const end = positionsIn(source, text)(text.trimEnd().length);
    return malformed(source, `not well-formed XML: it ends before </${open[1] ?? open[2]}>`, end);
  }
  const position = { file: source, line, column: col, excerpt: text.split("\n")[line - 1] ?? "" };
  return malformed(source, `not well-formed XML: ${msg.replace(/\s+/g, " ")}`, position);
}

/** Parses a document and returns its root element. `source` names it in errors. */
export function parseXml(document: string, source: string): XmlElement {
  // Hand-edited files often have a blank line before the declaration, where XML allows none.
  const lenient = document.replace(/^\s+<\?xml[^>]*>/, (head) => head.replace(/[^\n]/g, " "));
  const [text, entities] = splitDoctype(lenient, source);
  const positions = lazy(() => positionsIn(source, text));
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) throw notWellFormed(verdict.err, text, source);
  const expand = entityExpander(entities, source);

  const convert = (node: ParsedNode): XmlElement[] => {
    const name = Object.keys(node).find((key) => key !== ":@");
    if (name === undefined || name.startsWith("#")) return [];
    const content = node[name] as ParsedNode[];
    const attributes = (node[":@"] ?? {}) as Record<string, string>;
    for (const [key, value] of Object.entries(attributes)) attributes[key] = expand(value);
    const pieces = content.map((part) =>
      "#cdata" in part
        ? ((part["#cdata"] as ParsedNode[])[0]?.["#text"] ?? "")
        : expand(String(part["#text"] ?? "")),
    );
    const offset = (node[METADATA] as { startIndex?: number } | undefined)?.startIndex ?? 0;
    const children = content.flatMap(convert);
    const position = (): Position => positions()(offset);
    return [{ name, attributes, children, text: pieces.join("").trim(), position }];
  };

  let nodes: ParsedNode[];
  try {
    nodes = parser.parse(text) as ParsedNode[];
  } catch (error) {
    throw malformed(source, `not well-formed XML: ${messageOf(error)}`);
  }
  const [root] = nodes.flatMap(convert);
  if (!root) throw malformed(source, "it holds no XML element");
  return root;
}

export function childOf(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return parent?.children.find((child) => child.name === name);
}

export function childrenOf(parent: XmlElement | undefined, name: string): XmlElement[] {
  return parent?.children.filter((child) => child.name === name) ?? [];
}

export function invalid(element: XmlElement, problem: string): WsError {
  const position = element.position();
  return malformed(position.file, problem, position);
}

/** The coordinate that `element` states, if it is safe as part of a path. */
export function checkedCoordinate(element: XmlElement, id: Coordinate): Coordinate {
  if (isPlainCoordinate(id)) return id;
  throw invalid(element, `"${formatCoordinate(id)}" is not a valid coordinate`);
}

export function required(element: XmlElement, attribute: string): string {
  const value = element.attributes[attribute];
  if (value) return value;
  throw invalid(element, `<${element.name}> lacks its "${attribute}" attribute`);
}
