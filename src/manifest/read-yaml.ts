/** YAML to a tree. Every scalar stays text, so that `1.10` and `no` mean what they say. */
import {
  type Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  type Node,
  type ParsedNode,
  parseDocument,
  visit,
} from "yaml";
import { lazy } from "../platform/collections.ts";
import { type Position, throwAll, WsError } from "../platform/error.ts";
import { positionsIn } from "../platform/text/encoding.ts";
import { fieldsOf, type Tree, type TreeField } from "./tree.ts";

/** Aliases can repeat a block without end. No real manifest comes near this many values. */
const MOST_VALUES = 1_000_000;
const DEEPEST = 100;
const TOO_LARGE = "aliases or nesting make the file too large";

const HINTS: readonly (readonly [line: RegExp, hint: string])[] = [
  [
    /^(<{7}|={7}|>{7})/,
    "this is a merge conflict: keep the lines you want, and remove the markers",
  ],
  [/\u00a0/, "this line has a no-break space, as text copied from a web page does: retype it"],
  [/^```/, "remove this line, which belongs to the page that the text was copied from"],
  [/^ *\t/, "indent with spaces: YAML allows no tabs"],
  [/(^\s*|[:\-,[]\s*)\*/, 'quote text that starts with *, as in "*.h"'],
  [/"[^"]*\\/, "in double quotes a backslash escapes: use single quotes, or / in paths"],
  [/[[{].*\$\{/, 'inside [ ] and { }, quote text that holds ${...}, as in "${name}"'],
];

function syntaxError(message: string, position: Position): WsError {
  const hint = HINTS.find(([line]) => line.test(position.excerpt))?.[1];
  return new WsError("manifest.syntax", message, {
    position,
    hint: hint ?? "check the indentation, and quote text that holds `: ` or starts with a symbol",
  });
}

function parse(text: string, start: Position): Document.Parsed {
  try {
    return parseDocument(text, { schema: "failsafe", prettyErrors: false, uniqueKeys: false });
  } catch (error) {
    // The parser is recursive, and deep nesting overflows the stack.
    throw error instanceof RangeError ? syntaxError(TOO_LARGE, start) : error;
  }
}

/** What each alias stands for, in one walk. The library would walk the document for every use. */
function aliasTargets(document: Document): Map<Node, Node | undefined> {
  const anchors = new Map<string, Node>();
  const targets = new Map<Node, Node | undefined>();
  visit(document, {
    Node(_, node) {
      if (isAlias(node)) targets.set(node, anchors.get(node.source));
      else if (node.anchor) anchors.set(node.anchor, node);
    },
  });
  return targets;
}

export function readYaml(text: string, file: string): Tree {
  const positionAt = positionsIn(file, text);
  const document = parse(text, positionAt(0));
  // What follows a syntax error is mostly its echo, so only the first is reported.
  const [fault] = document.errors;
  if (fault) {
    const several = fault.code === "MULTIPLE_DOCS";
    const message = several ? "the file holds several YAML documents" : fault.message;
    const marker = text.search(/^<{7} /m);
    throw syntaxError(message, positionAt(marker < 0 ? fault.pos[0] : marker));
  }
  const problems: WsError[] = [];
  const targets = lazy(() => aliasTargets(document));
  let values = 0;

  const convert = (node: ParsedNode | null, around: Position, depth: number): Tree => {
    const position = node ? positionAt(node.range[0]) : around;
    if (++values > MOST_VALUES || depth > DEEPEST) {
      throw syntaxError(TOO_LARGE, position);
    }
    const inner = (child: ParsedNode | null): Tree => convert(child, position, depth + 1);
    if (isAlias(node)) {
      const target = targets().get(node) as ParsedNode | undefined;
      if (target) return inner(target);
      problems.push(syntaxError(`YAML reads *${node.source} as an alias`, position));
    } else if (isSeq(node)) {
      return { kind: "list", position, items: (node.items as ParsedNode[]).map(inner) };
    } else if (isMap(node)) {
      const pairs = node.items.map((pair) => [inner(pair.key), inner(pair.value)] as const);
      return { kind: "block", position, fields: collectFields(pairs, problems) };
    } else if (isScalar(node)) {
      const scalar = String(node.value ?? "");
      const isEmpty = node.type === "PLAIN" && ["", "~", "null"].includes(scalar);
      if (!isEmpty) return { kind: "text", position, text: scalar };
    }
    return { kind: "empty", position };
  };

  const tree = convert(document.contents, positionAt(0), 0);
  throwAll(problems);
  return tree;
}

function collectFields(
  pairs: readonly (readonly [Tree, Tree])[],
  problems: WsError[],
): Map<string, TreeField> {
  const own = new Map<string, TreeField>();
  const merged: Tree[] = [];
  for (const [key, value] of pairs) {
    const { position } = key;
    const earlier = key.kind === "text" ? own.get(key.text) : undefined;
    if (key.kind !== "text") problems.push(syntaxError("a key must be text", position));
    else if (key.text === "<<") merged.unshift(...(value.kind === "list" ? value.items : [value]));
    else if (earlier) {
      const hint = `it is on line ${earlier.position.line} too: join the two, or rename one`;
      problems.push(
        new WsError("manifest.syntax", `duplicate key "${key.text}"`, { position, hint }),
      );
    } else own.set(key.text, { position, value });
  }
  return new Map([...merged.toReversed().flatMap((tree) => [...fieldsOf(tree)]), ...own]);
}
