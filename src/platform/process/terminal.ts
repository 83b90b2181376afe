/** The person at the keyboard. A run in a pipe has none. */
export interface Terminal {
  /** Runs `work` with the terminal to itself: progress pauses, and others who want it wait. */
  lend<T>(work: (ask: Ask) => Promise<T>): Promise<T>;
}

export type Ask = (question: string, echo: "shown" | "hidden") => Promise<string>;
