import fc from "fast-check";

/**
 * Checks a property on the same inputs every time. WS_TEST_SEED and WS_TEST_RUNS choose others.
 * @param cost How many of WS_TEST_RUNS one run counts for.
 */
export async function holds(property: fc.IRawProperty<unknown>, runs = 200, cost = 1) {
  const { WS_TEST_SEED = 2026, WS_TEST_RUNS } = process.env;
  const numRuns = WS_TEST_RUNS ? Math.ceil(Number(WS_TEST_RUNS) / cost) : runs;
  await fc.assert(property, { seed: Number(WS_TEST_SEED), numRuns });
}
