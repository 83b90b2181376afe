import { styleText } from "node:util";

export type Style = "bold" | "dim" | "red" | "green" | "yellow" | "cyan";

/** Colours text, or leaves it alone where colour is not wanted. */
export type Paint = (style: Style, text: string) => string;

export function isLiveTerminal(stream: NodeJS.WriteStream, env: NodeJS.ProcessEnv): boolean {
  return stream.isTTY === true && env.TERM !== "dumb";
}

export function paintFor(stream: NodeJS.WriteStream, env: NodeJS.ProcessEnv): Paint {
  if (env.NO_COLOR || !isLiveTerminal(stream, env)) return (_, text) => text;
  return (style, text) => styleText(style, text, { validateStream: false });
}

/** Text from a repository must not be able to steer the terminal. */
export function harmless(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "?");
}
