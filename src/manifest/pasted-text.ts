/** Refuses typographic quotes and the like in a manifest, wherever they cannot be meant. */
import { dirname } from "node:path";
import { hasPassword } from "../model/source.ts";
import { type Position, throwAll, WsError } from "../platform/error.ts";
import { findPasted, type TextKind } from "../platform/text/pasted.ts";
import type { Tree } from "./tree.ts";

/** Matches the keys that lead to a value. `*` is any one key, and `**` any number. */
function keys(...patterns: string[]): RegExp {
  const sources = patterns.map((it) =>
    it.replace(/\*\*|[*/]/g, (sign) => (sign === "**" ? ".*" : sign === "*" ? "[^\0]*" : "\0")),
  );
  return new RegExp(`^(${sources.join("|")})$`);
}

/** The first row that matches counts. Any other value is a name. */
const KINDS: readonly (readonly [RegExp, TextKind | "free text"])[] = [
  [
    keys(
      "(configurations/*/)?description",
      // A property is checked where it is used.
      "properties/*",
      "packageArtifacts/*/(includeTextFile/*|(contents/)?replace/*|includeBuildScript/(top|bottom))",
      "publishPackages/(extraInfo/*|licenses(/name)?)",
      "thirdPartyDependencies/*/licenses(/name)?",
    ),
    "free text",
  ],
  [
    keys(
      "group|name|version",
      "thirdPartyDependencies/*/(group|version)",
      "packedDependencies/*(/dependency|/exclude)?",
      "sourceOverrides/*/dependency",
      "(dependenciesSettings|configurations/*)/(force|exclude|substitute/*|eachDependency/(match|use))",
    ),
    "coordinate",
  ],
  [
    keys(
      "**/(args|[a-z]+Args|defines|publicDefines|command|invoke|runner|launcher|ivyFileGenerator)",
      "(native|packageArtifacts)/**/(sources|inputs|include|exclude)",
      "(source|thirdParty)Dependencies/*/native/**/(sources|inputs|include|exclude)",
    ),
    "argument",
  ],
];

interface Problem {
  readonly position: Position;
  readonly message: string;
  readonly hint: string;
}

/** What is wrong with text that holds such a character. It is pointed at if the line shows it. */
export function pastedProblem(text: string, kind: TextKind, at: Position): Problem | undefined {
  const found = findPasted(text, kind, at.baseDir ?? dirname(at.file));
  // A URL with a password is refused anyway, and by a message that does not show it.
  if (!found || hasPassword(text)) return undefined;
  const index = at.excerpt.indexOf(found.character, at.column - 1);
  const origin = index < 0 ? "; it may come from -P, a property or a variable" : "";
  const position = index < 0 ? at : { ...at, column: index + 1 };
  return { position, message: found.message, hint: found.hint + origin };
}

function problemsIn(tree: Tree, path: readonly string[]): (Problem | undefined)[] {
  if (tree.kind === "empty") return [];
  if (tree.kind === "list") return tree.items.flatMap((item) => problemsIn(item, path));
  if (tree.kind === "block") {
    return [...tree.fields].flatMap(([key, { position, value }]) => [
      pastedProblem(key, path.at(-1) === "substitute" ? "coordinate" : "name", position),
      ...problemsIn(value, [...path, key]),
    ]);
  }
  const { text, position } = tree;
  if (!/\P{ASCII}/u.test(text)) return [];
  const [, kind = "name"] = KINDS.find(([pattern]) => pattern.test(path.join("\0"))) ?? [];
  if (kind === "free text") return [];
  const isQuoted = /["']/.test(position.excerpt[position.column - 1] ?? "");
  return [pastedProblem(text, kind === "argument" && isQuoted ? "quotedArgument" : kind, position)];
}

/** `path` holds the keys that lead to the tree, if it is not a whole file's. */
export function refusePastedText(tree: Tree, ...path: string[]): void {
  const problems = problemsIn(tree, path).filter((it) => it !== undefined);
  throwAll(problems.map((it) => new WsError("manifest.invalid", it.message, it)));
}
