import fc from "fast-check";

/** A valid text with a few pieces cut out, doubled or replaced by symbols. */
export function mutationsOf(sample: string): fc.Arbitrary<string> {
  const symbols = fc.string({ unit: fc.constantFrom(..."<>&;\"'/\\[]{}()*:$#!,.-= \n\t0a") });
  const edit = fc.tuple(fc.nat(sample.length), fc.nat(12), fc.option(symbols));
  return fc.array(edit, { minLength: 1, maxLength: 4 }).map((edits) =>
    edits.reduce((text, [at, length, filler]) => {
      const piece = filler ?? text.slice(at, at + length).repeat(2);
      return text.slice(0, at) + piece + text.slice(at + length);
    }, sample),
  );
}
