/** As much of the shell's syntax as it takes to put a variable in a path's place. */

/** Where a place in a script is. In `literal` text, there is no way to expand a variable. */
export type ShellContext = "plain" | "double quotes" | "single quotes" | "literal" | "comment";

const HERE_DOCUMENT = /^<<-?[ \t]*(["'\\]?)([A-Za-z_]\w*)["']?.*\n/;

export function shellContextAt(text: string, place: number): ShellContext {
  // Quotes start anew within $(...), so each one that is open has an entry.
  const open: ShellContext[] = ["plain"];
  for (let at = 0; at < place; at++) {
    const [context, letter] = [open.at(-1), text[at]];
    if (context === "single quotes") {
      if (letter === "'") open.pop();
    } else if (letter === "\\") {
      at++;
    } else if (letter === "(" && (context === "plain" || text[at - 1] === "$")) {
      open.push("plain");
    } else if (context === "double quotes") {
      if (letter === '"') open.pop();
    } else if (letter === '"' || letter === "'") {
      open.push(letter === '"' ? "double quotes" : "single quotes");
    } else if (letter === ")") {
      if (open.length > 1) open.pop();
    } else if (letter === "#" && /^[\s;]?$/.test(text[at - 1] ?? "")) {
      at = text.indexOf("\n", at);
      if (at < 0 || place < at) return "comment";
    } else if (letter === "<" && text[at - 1] !== "<") {
      const [line, quote, mark] = HERE_DOCUMENT.exec(text.slice(at)) ?? [];
      if (!line || place < at + line.length) continue;
      at += line.length;
      const length = text.slice(at).search(new RegExp(`^\\t*${mark}$`, "m"));
      if (length < 0 || place < at + length) return quote ? "literal" : "double quotes";
      at += length;
    }
  }
  return open.at(-1) ?? "plain";
}
