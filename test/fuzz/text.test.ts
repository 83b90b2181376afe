// Each parser gives a result or a clear error, whatever it is fed.
import fc from "fast-check";
import { describe, test } from "vitest";
import { misshapen, mutationsOf } from "../support/mutations.ts";
import { holds } from "../support/seeded.ts";
import { PARSERS } from "./parsers.ts";
import { expectResultOrError } from "./verdict.ts";

/** Enough that quadratic time looks like a hang, and that recursion runs out of stack. */
const SWOLLEN_LENGTH = 200_000;

const textOf = (sample: unknown) => (typeof sample === "string" ? sample : JSON.stringify(sample));

/** Where a sample swells, by how long a piece, and whether the rest of it follows. */
const swelling = fc.noShrink(
  fc.noBias(fc.tuple(fc.nat(), fc.constantFrom(1, 1, 2, 3, 5, 8, 20), fc.boolean())),
);

describe.for(Object.keys(PARSERS))("%s", (name) => {
  const { samples, parse } = PARSERS[name];
  const texts = samples.map(textOf);
  const check = (text: string) => expectResultOrError(() => parse(text));

  test("reads its first sample", async () => void (await parse(texts[0])));

  test("survives damage and noise", () => {
    const damaged = fc.oneof(...texts.map(mutationsOf));
    const shapes = samples.filter((it) => typeof it !== "string").map(misshapen);
    const noise = fc.string({ unit: "binary" });
    const inputs = [damaged, damaged, noise, ...(shapes.length > 0 ? [fc.oneof(...shapes)] : [])];
    return holds(fc.asyncProperty(fc.oneof(...inputs), check));
  });

  test("survives one piece of it many times over", () => {
    const swell = fc.asyncProperty(fc.constantFrom(...texts), swelling, (text, how) => {
      const [at, length, goesOn] = [how[0] % text.length, how[1], how[2]];
      const piece = text.slice(at, at + length);
      const swollen = text.slice(0, at) + piece.repeat(SWOLLEN_LENGTH / piece.length);
      return check(swollen + (goesOn ? text.slice(at) : "!"));
    });
    return holds(swell, 2, 200);
  });
});
