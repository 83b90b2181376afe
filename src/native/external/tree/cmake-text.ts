/** As much of CMake's syntax as it takes to put a variable in a path's place. */

const COMMENT = String.raw`#\[(?<a>=*)\[[^]*?\]\k<a>\]|#.*`;
const BRACKETS = String.raw`\[(?<b>=*)\[[^]*?\]\k<b>\]`;
const QUOTED = String.raw`\\[^]|"(?:\\[^]|[^"\\])*"`;
const BLOCK = String.raw`^[ \t]*(?<block>(?:end)?(?:function|macro))[ \t]*\(`;
const TOKENS = new RegExp([COMMENT, BRACKETS, QUOTED, BLOCK].join("|"), "gim");

/** Where a place in a file is. Between `brackets`, variables are not expanded. */
export type CmakeContext = "file" | "function" | "macro" | "brackets" | "comment";

export function cmakeContextAt(text: string, place: number): CmakeContext {
  const blocks: CmakeContext[] = [];
  for (const { 0: token, index, groups } of text.matchAll(TOKENS)) {
    if (index > place) break;
    if (place < index + token.length && token.startsWith("#")) return "comment";
    if (place < index + token.length && token.startsWith("[")) return "brackets";
    const block = groups?.block?.toLowerCase();
    if (block === "function" || block === "macro") blocks.push(block);
    else if (block) blocks.pop();
  }
  return blocks.at(-1) ?? "file";
}
