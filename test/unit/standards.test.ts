import { expect, test } from "vitest";
import { standardFor } from "../../src/native/toolchains/standards.ts";

test.for([
  [[], ["c++11"], "12", undefined],
  [[], ["c++17"], "12", undefined],
  [[], ["c++17"], "9", "gnu++17"],
  [["c++11"], ["c++14", "c++20", "c11"], "12", "c++20"],
  [["gnu++98"], ["c++11"], "12", "gnu++11"],
  [["c++2b", "c99"], ["c++20"], "12", "c++2b"],
  [["20"], ["c++17"], "12", "c++20"],
] as const)(
  "%j with libraries that need %j, in GCC %s, is %s",
  ([standard, standards, version, expected]) => {
    const request = { settings: { standard }, standards } as never;
    expect(standardFor(true, request, { kind: "gcc", version })).toBe(expected);
  },
);
