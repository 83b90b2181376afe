/**
 * The section that Holy Gradle writes into settings.gradle. It includes the projects that
 * settings-subprojects.txt lists, which ws does itself. Its text differs between versions, so it
 * is never evaluated.
 */
import { positionsIn } from "../platform/text/encoding.ts";
import { parseGroovy } from "./groovy/parser.ts";
import { chainOf, nodesIn, type Statement, scriptError } from "./groovy/syntax.ts";

const BEGIN = /^[ \t]*\/\/ *holygradle source dependencies V\w+ BEGIN/m;
const SECTION = new RegExp(
  `${BEGIN.source}[\\s\\S]*?^[ \\t]*// *holygradle source dependencies V\\w+ END`,
  "gm",
);
/** Before there were markers, the section began with this. */
const OLD_COMMENT = /^[ \t]*\/\/ This allows subprojects to name the gradle script/m;

function wordsIn(code: unknown): string[] {
  return [...nodesIn(code)].flatMap((node) => {
    if (node.kind === "literal") return String(node.value);
    return node.kind === "name" ? node.name : [];
  });
}

/** Such as `include "a"` or `rootProject.name = "b"`: what a team adds, and no generator. */
function isHandWritten(statement: Statement): boolean {
  if (statement.kind !== "expression") return false;
  const { expression } = statement;
  if (expression.kind !== "call" && expression.kind !== "assign") return false;
  const hasBlock = [...nodesIn(statement)].some(({ kind }) => kind === "closure");
  const [first = ""] = chainOf(expression.kind === "call" ? expression.callee : expression.target);
  return !hasBlock && /^(include|includeFlat|name|projectDir|buildFileName)$/.test(first);
}

/** The statements that use the list, or something that was made from it. */
function usingTheList(
  script: readonly Statement[],
  isGenerated: (it: Statement) => boolean,
): Statement[] {
  const derived = new Set<string>();
  return script.filter((statement) => {
    const uses = wordsIn(statement).some((it) => /subprojects\.txt/.test(it) || derived.has(it));
    if (!uses && !isGenerated(statement)) return false;
    if (statement.kind === "declare") for (const name of statement.names) derived.add(name);
    if (statement.kind === "function") derived.add(statement.name);
    return true;
  });
}

export function parseSettings(text: string, file: string): Statement[] {
  // Errors in the rest must keep their line numbers.
  const rest = text.replace(SECTION, (section) => section.replace(/[^\n]/g, ""));
  const positionAt = positionsIn(file, rest);
  const unclosed = rest.search(BEGIN);
  if (unclosed >= 0) {
    const hint = "restore its line that ends with END, or remove the section: ws does not need it";
    throw scriptError("the section that Holy Gradle wrote has no end", positionAt(unclosed), hint);
  }
  const script = parseGroovy(rest, file);
  const comment = rest.search(OLD_COMMENT);
  const firstLine = comment < 0 ? Infinity : positionAt(comment).line;
  const namesScripts = (it: Statement): boolean =>
    it.at.line > firstLine && !isHandWritten(it) && wordsIn(it).includes("buildFileName");
  const generated = usingTheList(script, namesScripts);
  // Without markers, the section ends with the last statement that does a part of its work.
  const lastLine = generated.at(-1)?.at.line ?? 0;
  const isInside = ({ at }: Statement): boolean => at.line > firstLine && at.line <= lastLine;
  return script.filter((it) => !generated.includes(it) && (!isInside(it) || isHandWritten(it)));
}
