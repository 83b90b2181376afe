// Prints the parser's tree in a short form, and has real Groovy print its own in the same form.
import { readFileSync, realpathSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { parseGroovy } from "../../src/gradle/groovy/parser.ts";
import type { Expression, Routine, Statement } from "../../src/gradle/groovy/syntax.ts";
import type { Folder } from "./folder.ts";
import type { Tools } from "./tools.ts";

type Part = string | undefined | Expression | Statement | readonly Part[];

function show(part: Part): string {
  if (part === undefined || typeof part === "string") return part ?? "";
  return "kind" in part ? showNode(part) : part.map(show).filter(Boolean).join(" ");
}

function node(...parts: Part[]): string {
  return `(${show(parts)})`;
}

function routine({ parameters, body }: Routine): string {
  const names = parameters?.map(({ name, fallback }) =>
    fallback ? node("=", name, fallback) : name,
  );
  return node("closure", names ? node(names) : "it", node("do", body));
}

/** Groovy's tree has a method's name as a string, and the same form for `a.call()` and `(a)()`. */
function callee(it: Expression): Part {
  if (it.kind === "name") return `'${it.name}'`;
  return it.kind === "member" && show(it.name) === "'call'" ? it.target : it;
}

function showNode(it: Expression | Statement): string {
  switch (it.kind) {
    case "literal":
      return typeof it.value === "string" && !it.spread ? `'${it.value}'` : String(it.value);
    case "decimal":
      return it.text;
    case "template":
      return node(
        "template",
        it.parts.filter((part) => part.kind !== "literal" || part.value !== ""),
      );
    case "name":
      return it.name;
    case "list":
      return node("list", it.items);
    case "map":
      return node(
        "map",
        it.entries.map((entry) => node(entry)),
      );
    case "closure":
      return routine(it);
    case "member":
      return node(it.dot, it.target, it.name);
    case "index":
      return node(it.safe ? "?[" : "[", it.target, it.index);
    case "call":
      return node("call", callee(it.callee), it.args);
    case "new":
      return node("new", it.body ? "class" : it.type, it.args);
    case "cast":
      return node(it.operator, it.operand, it.type);
    case "unary":
      return it.operator === "()" ? show(it.operand) : node(it.operator, it.operand);
    case "binary":
      return node(it.operator, it.left, it.right);
    case "choice":
      return node("?", it.test, it.yes, it.no);
    case "assign":
      return node(it.yieldsOld ? "old=" : "=", it.target, it.value);
    case "unsupported":
      return node("unsupported", it.parts);
    case "expression":
      return show(it.expression);
    case "declare":
      return node("def", it.names, it.value);
    case "function":
      return node("function", it.name, routine(it));
    case "if":
      return node("if", it.test, node("do", it.yes), node("do", it.no));
    case "for":
      return node("for", it.name, it.items, node("do", it.body));
    case "while":
      return node(
        it.testsLast ? "do-while" : "while",
        it.start,
        it.test,
        it.step,
        node("do", it.body),
      );
    case "switch":
      return node(
        "switch",
        it.subject,
        it.cases.map(({ test, body }) => (test ? node("case", test, body) : body)),
      );
    case "try":
      return node(
        "try",
        node("do", it.body),
        it.catches.map(({ name, body }) => node("catch", name, body)),
        node("do", it.last),
      );
    case "return":
      return node("return", it.value ?? "null");
    case "throw":
    case "assert":
      return node(it.kind, it.value);
    case "break":
    case "continue":
      return node(it.kind, it.label);
    default:
      return "";
  }
}

/** Functions come first, and classes and imports are left out, as in Groovy's tree of a script. */
export function treeOf(text: string): string {
  const script = parseGroovy(text, "build.gradle");
  const isFunction = ({ kind }: Statement): boolean => kind === "function";
  return show([script.filter(isFunction), script.filter((it) => !isFunction(it))]);
}

/** Null if Groovy's parser refuses the file. `tree` is null if only the next phase does. */
type GroovyVerdict = { tree: string | null } | null;

/** Parses all the files in one run of real Groovy. */
export async function parseWithGroovy(
  tools: Tools,
  scratch: Folder,
  files: readonly string[],
): Promise<GroovyVerdict[]> {
  const script = fileURLToPath(new URL("../differential/PrintTrees.groovy", import.meta.url));
  await scratch.write("files.txt", files.join("\n"));
  await tools.run("groovy", [script, scratch.path("files.txt"), scratch.path("trees.json")], {
    env: {
      JAVA_HOME: path.resolve(realpathSync(tools.need("java")), "../.."),
      JAVA_OPTS: "-XX:TieredStopAtLevel=1",
    },
  });
  return JSON.parse(readFileSync(scratch.path("trees.json"), "utf8"));
}
