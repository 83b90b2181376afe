/** On its own and without imports, because `start.ts` loads it. */
export function upToDateLine(modules: number): string {
  return `Everything is up to date (${modules} ${modules === 1 ? "module" : "modules"})`;
}
