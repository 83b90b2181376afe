// The README and docs/, taken apart into what the tests can try.
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Folder } from "../support/folder.ts";

export const checkout = new Folder(fileURLToPath(new URL("../..", import.meta.url)));

export interface Block {
  /** Such as `docs/cli.md:12`. */
  readonly place: string;
  /** The nearest heading above it. */
  readonly heading: string;
  readonly language: string;
  /** From `file=` after the language: where a walk-through has the reader write it. */
  readonly file: string | undefined;
  readonly text: string;
}

export interface Page {
  readonly path: string;
  readonly blocks: readonly Block[];
  /** All that is outside the blocks. */
  readonly prose: string;
}

const FENCED = /^( *)```(\w*)(?: file=(\S+))?.*\n([\s\S]*?)^\1```$/gm;

export function readPage(path: string): Page {
  const text = readFileSync(checkout.path(path), "utf8");
  const blocks = [...text.matchAll(FENCED)].map((match) => {
    const [, margin = "", language = "", file, body = ""] = match;
    const above = text.slice(0, match.index);
    const place = `${path}:${above.split("\n").length}`;
    const heading =
      above
        .replace(FENCED, "")
        .match(/(?<=^#+ ).*/gm)
        ?.at(-1) ?? "";
    return {
      place,
      heading,
      language,
      file,
      text: body.replace(new RegExp(`^${margin}`, "gm"), ""),
    };
  });
  return { path, blocks, prose: text.replace(FENCED, "") };
}

export const pages: readonly Page[] = [
  "README.md",
  ...readdirSync(checkout.path("docs")).map((name) => `docs/${name}`),
]
  .filter((path) => path.endsWith(".md"))
  .map(readPage);

export function blocksIn(language: string, among: readonly Page[] = pages): Block[] {
  return among.flatMap(({ blocks }) => blocks).filter((it) => it.language === language);
}

/** The text in backticks. In a table, a bar is escaped. */
export function codeSpans({ prose }: Page): string[] {
  const spans = [...prose.matchAll(/`([^`]+)`/g)].map(([, span = ""]) => span);
  return spans.map((span) => span.replace(/\s+/g, " ").replaceAll("\\|", "|"));
}

/** The anchors that GitHub gives the headings. */
export function anchorsOf({ prose }: Page): string[] {
  return [...prose.matchAll(/^#+ (.*)/gm)].map(([, heading = ""]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

/** The targets of its links and pictures, but for those on the web. */
export function linksOf({ prose }: Page): string[] {
  const links = prose.replace(/`[^`]+`/g, "").matchAll(/\]\(([^)\s]+)\)/g);
  return [...links].map(([, target = ""]) => target).filter((it) => !/^https?:/.test(it));
}

export interface Step {
  readonly command: string;
  readonly output: string;
}

/** A `console` block: each `$ ` line, with the lines below it. */
export function stepsOf({ text }: Block): Step[] {
  return text
    .split(/^\$ /m)
    .slice(1)
    .map((step) => ({ command: step.replace(/\n.*/s, ""), output: step.replace(/.*\n/, "") }));
}
