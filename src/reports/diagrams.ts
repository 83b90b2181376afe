/** A diagram for Graphviz, for Mermaid, and as a page of its own. */
import { readFileSync } from "node:fs";
import { escapeXml } from "../formats/xml-writer.ts";
import { UNSPECIFIED } from "../model/project.ts";
import { bundlePath, templatePath } from "../platform/bundle-path.ts";
import type { DiagramEdge, DiagramNode, GraphDiagram } from "./graph-diagram.ts";

const FILLS = {
  root: "#e2e8f0",
  source: "#d1fae5",
  packed: "#dbeafe",
  thirdParty: "#ede9fe",
  overridden: "#fef3c7",
  missing: "#ffffff",
  conflict: "#fee2e2",
};
const RED = "#dc2626";

function nodeStyleOf({ conflict, kind }: DiagramNode): keyof typeof FILLS {
  return conflict ? "conflict" : kind;
}

function labelOf(module: DiagramNode): string[] {
  const style = nodeStyleOf(module);
  const word = style === "thirdParty" ? "third party" : style;
  const note = style === "packed" || style === "root" ? "" : `(${word})`;
  return [module.name, module.version, note].filter((it) => it && it !== UNSPECIFIED);
}

interface NumberedEdge extends Pick<DiagramEdge, "loses"> {
  readonly from: number;
  readonly to: number;
  /** The version that it asks for, if that is not the one that it gets. */
  readonly label: string;
}
function numbered({ modules, arrows }: GraphDiagram): NumberedEdge[] {
  const numbers = new Map(modules.map(({ id }, index) => [id, index]));
  return arrows.map(({ asks, loses, ...ends }) => {
    const [from = 0, to = 0] = [numbers.get(ends.from), numbers.get(ends.to)];
    return { from, to, loses, label: modules[to]?.version === asks ? "" : asks };
  });
}

export function formatDot(diagram: GraphDiagram): string[] {
  // Graphviz reads entities in any label.
  const quoted = (...lines: string[]): string =>
    `"${lines.map((it) => it.replaceAll("&", "&amp;").replace(/["\\]/g, "\\$&")).join("\\n")}"`;
  const nodes = diagram.modules.map((it, index) => {
    const texts = `label=${quoted(...labelOf(it))}, tooltip=${quoted(it.id)}`;
    return `m${index} [${texts}, fillcolor="${FILLS[nodeStyleOf(it)]}"];`;
  });
  const edges = numbered(diagram).map(({ from, to, label, loses }) => {
    const style = loses ? `, style=dashed, color="${RED}"` : "";
    return `m${from} -> m${to} [label=${quoted(label)}${style}];`;
  });
  const settings = [
    "rankdir=LR;",
    'node [shape=box, style="rounded,filled", fontname=Helvetica];',
    "edge [fontname=Helvetica];",
  ];
  const body = [...settings, ...nodes, ...edges].map((it) => `  ${it}`);
  return ["digraph dependencies {", ...body, "}"];
}

export function formatMermaid(diagram: GraphDiagram): string[] {
  const escaped = (line: string): string =>
    line.replace(/[^\p{L}\p{N} ._+()-]/gu, (odd) => `#${odd.codePointAt(0)};`);
  const quoted = (...lines: string[]): string => `"${lines.map(escaped).join("<br>")}"`;
  const nodes = diagram.modules.map(
    (it, index) => `m${index}[${quoted(...labelOf(it))}]:::${nodeStyleOf(it)}Module`,
  );
  const edges = numbered(diagram).map(
    ({ from, to, label, loses }) =>
      `m${from} ${loses ? "-.->" : "-->"}${label && `|${quoted(label)}|`} m${to}`,
  );
  const classes = [...new Set(diagram.modules.map(nodeStyleOf))].map(
    (style) => `classDef ${style}Module fill:${FILLS[style]},color:#000`,
  );
  return ["flowchart LR", ...[...nodes, ...edges, ...classes].map((it) => `  ${it}`)];
}

export function formatGraphPage(diagram: GraphDiagram): string {
  const script = (file: string): string =>
    `<script>${readFileSync(file, "utf8").replace(/\/\/# sourceMappingURL.*/, "")}</script>`;
  const data = JSON.stringify(diagram).replaceAll("<", "\\u003c");
  const parts: Record<string, string> = {
    title: escapeXml(diagram.modules[0]?.name ?? ""),
    scripts: [
      `<script id="data" type="application/json">${data}</script>`,
      script(bundlePath("dagre.js")),
      script(templatePath("graph.js")),
    ].join("\n"),
  };
  return readFileSync(templatePath("graph.html"), "utf8").replace(
    /<!--(\w+)-->/g,
    (_, name: string) => parts[name] ?? "",
  );
}
