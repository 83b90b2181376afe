import fc from "fast-check";

/** A valid text with a few pieces cut out, doubled or replaced by symbols. */
export function mutationsOf(sample: string): fc.Arbitrary<string> {
  const symbols = fc.string({ unit: fc.constantFrom(..."<>&;\"'/\\[]{}()*:$#!,.-= \n\t0a") });
  const edit = fc.tuple(fc.noBias(fc.nat(sample.length)), fc.nat(12), fc.option(symbols));
  return fc.array(edit, { minLength: 1, maxLength: 4 }).map((edits) =>
    edits.reduce((text, [at, length, filler]) => {
      const piece = filler ?? text.slice(at, at + length).repeat(2);
      return text.slice(0, at) + piece + text.slice(at + length);
    }, sample),
  );
}

const ODD_VALUES = [null, true, -1, 1e99, "", "../x", "*", "__proto__", "${x}", [], [null], {}];

/** Valid JSON, and so valid YAML, in which a few values are of the wrong kind or are missing. */
export function misshapen(sample: unknown): fc.Arbitrary<string> {
  let values = 0;
  JSON.stringify(sample, (_, value) => {
    values++;
    return value;
  });
  const edit = fc.tuple(fc.nat(values - 1), fc.constantFrom(...ODD_VALUES, undefined));
  return fc.array(edit, { minLength: 1, maxLength: 3 }).map((list) => {
    const edits = new Map(list);
    let at = -1;
    return (
      JSON.stringify(sample, (_, value) =>
        edits.has(++at) ? structuredClone(edits.get(at)) : value,
      ) ?? ""
    );
  });
}

/** Valid bytes with a few of them changed, and perhaps cut short. */
export function corruptionsOf(sample: Buffer): fc.Arbitrary<Buffer> {
  const filler = fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 2 }),
    fc.constantFrom([0], [0xff], [0x2d], [0xff, 0xff, 0xff, 0xff], [0xff, 0xff, 0xff, 0x7f]),
  );
  const place = fc.noBias(fc.nat(sample.length));
  const edits = fc.array(fc.tuple(place, filler), { minLength: 1, maxLength: 4 });
  return fc.tuple(edits, fc.noBias(fc.nat(sample.length * 8))).map(([all, length]) => {
    const bytes = Buffer.from(sample);
    for (const [at, filling] of all) Buffer.from(filling).copy(bytes, at);
    return bytes.subarray(0, length);
  });
}
