import fc from "fast-check";

/** Checks a property on the same inputs every time. WS_TEST_SEED and WS_TEST_RUNS choose others. */
export async function holds(property: fc.IRawProperty<unknown>, runs = 200): Promise<void> {
  const seed = Number(process.env.WS_TEST_SEED ?? 2026);
  await fc.assert(property, { seed, numRuns: Number(process.env.WS_TEST_RUNS ?? runs) });
}
