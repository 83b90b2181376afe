import { styleText } from "node:util";

export type Style = "bold" | "dim" | "red" | "green" | "yellow" | "cyan";

/** How text is shown on one stream. */
export interface Paint {
  /** Colours text, or leaves it alone where colour is not wanted. */
  (style: Style, text: string): string;
  /** Infinite for a pipe, whose reader may search it by line. */
  readonly columns: number;
}

export function isLiveTerminal(stream: NodeJS.WriteStream, env: NodeJS.ProcessEnv): boolean {
  return stream.isTTY === true && env.TERM !== "dumb";
}

export function columnsOf(stream: NodeJS.WriteStream): number {
  return stream.isTTY ? stream.columns || 80 : Infinity;
}

export function paintFor(stream: NodeJS.WriteStream, env: NodeJS.ProcessEnv): Paint {
  const isPlain = env.NO_COLOR || !isLiveTerminal(stream, env);
  const colour = (style: Style, text: string): string =>
    isPlain ? text : styleText(style, text, { validateStream: false });
  return Object.assign(colour, { columns: columnsOf(stream) });
}

/** Text from a repository must not be able to steer the terminal. */
export function withoutControlCharacters(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "?");
}
