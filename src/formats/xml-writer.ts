/** Writes XML. Every value is escaped here, so callers pass plain text. */

export interface XmlNode {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly content: string | readonly XmlNode[];
}

type Children = readonly (XmlNode | false | "" | undefined)[];

/** An attribute without a value is left out, and so is a child that is false or undefined. */
export function element(
  name: string,
  attributes: XmlNode["attributes"] = {},
  content: string | Children = [],
): XmlNode {
  const kept = typeof content === "string" ? content : content.filter((it) => !!it);
  return { name, attributes, content: kept };
}

/** An element of children alone. */
export function branch(name: string, children: Children): XmlNode {
  return element(name, {}, children);
}

/** An element of text alone, or none if there is no text. */
export function leaf(name: string, text: string | undefined): XmlNode | undefined {
  return text ? element(name, {}, text) : undefined;
}

/** Control characters, which XML cannot hold in any form, become U+FFFD. */
export function escapeXml(text: string): string {
  const names: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };
  return text
    .replace(/[&<>"]/g, (it) => names[it] ?? it)
    .replace(/[^\P{Cc}\t\n\r]|[\uFFFE\uFFFF]/gu, "\uFFFD");
}

function linesOf({ name, attributes, content }: XmlNode, margin: string): string[] {
  const pairs = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined
      ? []
      : ` ${key}="${escapeXml(value).replace(/[\t\n\r]/g, (it) => `&#${it.charCodeAt(0)};`)}"`,
  );
  const open = `${margin}<${name}${pairs.join("")}`;
  if (content.length === 0) return [`${open}/>`];
  if (typeof content === "string") return [`${open}>${escapeXml(content)}</${name}>`];
  return [
    `${open}>`,
    ...content.flatMap((child) => linesOf(child, `${margin}  `)),
    `${margin}</${name}>`,
  ];
}

export function formatXml(root: XmlNode): string {
  return `${['<?xml version="1.0" encoding="UTF-8"?>', ...linesOf(root, "")].join("\n")}\n`;
}
