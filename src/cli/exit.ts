export const EXIT = { done: 0, failed: 1, misuse: 2, SIGINT: 130, SIGTERM: 143 } as const;

/** Makes Ctrl-C and SIGTERM call `tidy` and exit. Returns the function that undoes this. */
export function onInterrupt(tidy?: () => void): () => void {
  const signals = ["SIGINT", "SIGTERM"] as const;
  const leave = (signal: (typeof signals)[number]): void => {
    tidy?.();
    process.stderr.write("interrupted\n");
    process.exit(EXIT[signal]);
  };
  for (const signal of signals) process.once(signal, leave);
  return () => {
    for (const signal of signals) process.off(signal, leave);
  };
}
