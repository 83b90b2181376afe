import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { expect } from "vitest";
import { parseGroovy } from "../../src/gradle/groovy/parser.ts";
import { WsError } from "../../src/platform/error.ts";
import { treeOf } from "../support/groovy-tree.ts";
import { mutationsOf } from "../support/mutations.ts";
import { test } from "../support/script-fixtures.ts";
import { holds } from "../support/seeded.ts";

const folder = new URL("twins/", import.meta.url);
const samples = readdirSync(folder).filter((file) => file.endsWith(".gradle"));
const damaged = fc.oneof(
  ...samples.map((file) => mutationsOf(readFileSync(new URL(file, folder), "utf8"))),
);
const pieces = [
  ..."{}()[]'\"/\\$.,:;?=<>-+*!@\n ",
  ..."${ $/ ''' /* -> ?: .. a B 1 :: ?[ >> ...".split(" "),
  ..."def if else for in switch case try catch new as class return do while var import"
    .split(" ")
    .map((it) => `${it} `),
];
const soup = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 25 });

function expectPlaced(error: unknown): void {
  if (!(error instanceof WsError)) throw error;
  expect(error.position?.line, error.message).toBeGreaterThan(0);
}

function parse(text: string): void {
  try {
    expect(parseGroovy(text, "build.gradle")).toBeInstanceOf(Array);
  } catch (error) {
    expectPlaced(error);
  }
}

test("any text gives a tree or a placed error", () =>
  holds(fc.property(fc.oneof(damaged, soup, soup), parse), 3000));

test("a damaged script gives a project or a placed error", ({ scripts }) =>
  holds(
    fc.asyncProperty(damaged, (text) =>
      scripts.read(text).then(({ id }) => void expect(id.name).toBeTruthy(), expectPlaced),
    ),
    300,
  ));

test.for([
  "(",
  "[",
  "a {",
  '"${',
  "-",
  "a.",
  "a b ",
  "1+",
  "a?b:",
  "if (a) ",
  "A<",
  "/* */",
  "a = ",
  "a -> ",
  "(A) ",
  "a?[",
  "a: ",
  "do ",
  "new A[",
  "@A ",
  "a b c(",
  "(a, b) = ",
  "def a = ",
])("%s many times over uses up no stack", (piece) => parse(piece.repeat(10_000)));

// Real Groovy 2.4 judges the older syntax, in test/differential/groovy-syntax.test.ts.
test.for<[string, string]>([
  ["a !in b && c !instanceof D", "(&& (! (in a b)) (! (instanceof c D)))"],
  ["a !inside", "(call 'a' (! inside))"],
  ["a ?= b", "(= a (?: a b))"],
  ["a === b || c !== d", "(|| (=== a b) (!== c d))"],
  ["a?[0]?[1]", "(?[ (?[ a 0) 1)"],
  ["a ? b?[0] : c", "(? a (?[ b 0) c)"],
  ["a?[0] ? b : c", "(? (?[ a 0) b c)"],
  ["a\n  && b\n  || c", "(|| (&& a b) c)"],
  ["do { a } while (b)", "(do-while b (do a))"],
  ["f(a -> a + 1)", "(call 'f' (closure (a) (do (+ a 1))))"],
  ["f((int a, b) -> { c; d })", "(call 'f' (closure (a b) (do c d)))"],
  ["f { g = () -> a }", "(call 'f' (closure it (do (= g (closure () (do a))))))"],
  ["f(A::b, A::new)", "(call 'f' (.& A 'b') (.& A 'new'))"],
  ["var a = 1; var (b, c) = d; var = 2", "(def a 1) (def b c d) (= var 2)"],
  ["new int[][] {{a}, {b, c}}", "(unsupported a b c)"],
  [
    "f(String[].class, 1e3, 9007199254740993)",
    "(call 'f' (. (unsupported) 'class') (unsupported) (unsupported))",
  ],
  ["a[*b]", "([ a (list (* b)))"],
  [
    "for (int a = 0, b = a; ; a, b) c",
    "(if true (do (def a 0) (def b a) (while (list a b) (do c))) (do))",
  ],
  ["try (def a = b) { c }", "(try (do (def a b) (unsupported) c) (do))"],
  ["synchronized (a) { b }", "(if true (do b) (do))"],
  ["a: { b }", "(if true (do b) (do))"],
  ["task a\n{ b }", "(call 'task' (call 'a' (closure it (do b))))"],
  ["Release project(':a')", "(call 'Release' (call 'project' ':a'))"],
  ["native 'a'", "(call 'native' 'a')"],
  [
    String.raw`f "C:\new\tools", "..\bin", "a\lib\new\"`,
    String.raw`(call 'f' 'C:\new\tools' '..\bin' 'a\lib\new\')`,
  ],
])("%j has its tree", ([code, tree]) => expect(treeOf(code)).toBe(tree));

test.for<[string, object]>([
  ["import a.b.*", { kind: "import", name: "a.b.*", isStatic: false }],
  ["import static a.B.c as d", { kind: "import", name: "a.B.c", alias: "d", isStatic: true }],
  ["@A(b = { }) final class C<T> extends D { }", { kind: "class", name: "C" }],
  ["public @interface A { }", { kind: "class", name: "A" }],
  ["@groovy.transform.Field a.B<C> d", { names: ["d"], type: "B", isField: true }],
  ["def f(int a, B... c) { }", { parameters: [{ type: "int" }, { type: "B", isRest: true }] }],
  ["def f(A[] b) { }", { parameters: [{ name: "b", type: "List", isRest: true }] }],
  [
    "try { } catch (a.B | C e) { } catch (f) { }",
    {
      catches: [
        { name: "e", types: ["B", "C"] },
        { name: "f", types: [] },
      ],
    },
  ],
  [
    'new a.B() { def c() { "$d" + c } }',
    { expression: { type: "B", body: true, words: ["def", "c", "d"] } },
  ],
])("%j declares what it says", ([code, statement]) =>
  expect(parseGroovy(code, "build.gradle")).toMatchObject([statement]),
);

test.for<[string, string, number, number]>([
  ["a\nclass B {\n  def c\n", "a { is never closed", 2, 9],
  ["f(a,\n  b c)", 'expected ")", not "c"', 2, 5],
  ["do { }\nuntil (a)", 'expected "while"', 1, 7],
  ["def a = 1,\n  2", "expected a name", 2, 3],
])("%j is refused at its place", ([code, message, line, column]) =>
  expect(() => parseGroovy(code, "build.gradle")).toThrow(
    expect.objectContaining({
      message: expect.stringContaining(message),
      position: expect.objectContaining({ line, column }),
    }),
  ),
);

test("an error does not show a password on its line", async ({ scripts }) => {
  const error = await scripts.read("credentials { password 'hunter2' ) }").catch((it) => it);
  expect(error.position.excerpt).toContain("password '*******'");
});
