import { expect, test } from "vitest";
import { javaRegExp } from "../../src/model/java-regexp.ts";

test.for([
  ["lib.*", "libc", "glibc"],
  ["a|b", "b", "ab"],
  ["(?i)libc", "LibC", "libd"],
  [String.raw`\p{Lower}+\p{Digit}`, "abc1", "Abc1"],
  [String.raw`[\p{Upper}_]+`, "A_B", "A]"],
  [String.raw`\p{Punct}+`, "[!~\\", "a"],
  [String.raw`\Qc++.\E.`, "c++.x", "cc.x"],
  ["a++b?+", "aab", "a+b"],
  [String.raw`c\++`, "c++", "c"],
  ["[*+]", "+", "a"],
] as const)("%s matches %s and not %s", ([expression, yes, no]) => {
  expect([yes, no].map((text) => javaRegExp(expression)?.test(text))).toEqual([true, false]);
});

test.for(["*c", "(a", String.raw`\p{L}`, String.raw`\Aa`, "[a-z&&[^b]]", "a(?i)b"])(
  "%s is not taken for something else",
  (expression) => {
    expect(javaRegExp(expression)).toBeUndefined();
  },
);
