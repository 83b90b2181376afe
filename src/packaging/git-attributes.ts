/** Keeps git from changing line ends where that would break a file, as core.autocrlf does. */
import { WRAPPER_FOLDER } from "./wrapper.ts";

export const GIT_ATTRIBUTES = ".gitattributes";

/** For a folder whose files have digests. */
export const KEEP_ALL_BYTES = "* -text\n";

const WRAPPER_RULES = ["/wsw text eol=lf", "/wsw.cmd text eol=crlf", `/${WRAPPER_FOLDER}/** -text`];

/** A .gitattributes with the wrapper's rules. Those that it lacks go last, where they win. */
export function withWrapperRules(original: Buffer | undefined): Buffer {
  const text = original?.toString("latin1") ?? "";
  const present = text.split("\n").map((line) => line.trim().replace(/\s+/g, " "));
  const missing = WRAPPER_RULES.filter((rule) => !present.includes(rule));
  const end = text.includes("\r\n") ? "\r\n" : "\n";
  const gap = missing.length > 0 && /[^\n]$/.test(text) ? end : "";
  return Buffer.from(text + gap + missing.map((rule) => rule + end).join(""), "latin1");
}
