// What a ws.yaml or a Holy Gradle script, which may be a fetched one, may ask of ws.
import { PREAMBLE } from "../support/script-fixtures.ts";
import { expectRefusal, test, times } from "./fixtures.ts";

test("a value of a million characters from properties", async ({ capped }) => {
  const manifest = (more: string) =>
    `properties: { a: ${"x".repeat(1000)} }\ndescription: ${more}${"${a}".repeat(1000)}`;
  await capped.manifest(manifest(""));
  await capped.ok("dependencies");
  await capped.manifest(manifest("x"));
  await expectRefusal(capped, "dependencies", "too long");
});

test.for([
  ["nesting", `description: ${"[".repeat(101)}a${"]".repeat(101)}`, "too large"],
  ["deep nesting", `description: ${"[".repeat(10_000)}`, "ws.yaml"],
  [
    "aliases",
    `a0: &a0 x\n${times(40, (at) => `a${at + 1}: &a${at + 1} [*a${at}, *a${at}]\n`)}`,
    "too large",
  ],
  [
    "a chain of properties",
    `description: \${p0}\nproperties:\n${times(10_000, (at) => `  p${at}: \${p${at + 1}}\n`)}`,
    "propert",
  ],
  ["nested defaults", `description: ${"${a:-".repeat(10_000)}${"}".repeat(10_000)}`, "propert"],
])("a ws.yaml does not blow up by %s", async ([, manifest, cause], { capped }) => {
  await capped.write("ws.yaml", manifest);
  await expectRefusal(capped, "dependencies", cause);
});

// How many steps or levels a line of Groovy takes is not stated, so these only bracket the limit.
test.for([
  ["steps", "for (int i = 0; i < N; i++) { }", 50_000, 1_000_000],
  ["nested too deeply", "def f(n) { if (n > 0) f(n - 1) }; f(N)", 50, 400],
  ["nested too deeply", "def x = LIST", 30, 100],
  ["memory", "def s = 'x' * N", 9_000_000, 20_000_001],
] as const)("a script's budget: %s, by %s", async ([cause, script, within, beyond], { capped }) => {
  const write = (size: number) => {
    const list = () => "[".repeat(size) + "]".repeat(size);
    return capped.write(
      "build.gradle",
      PREAMBLE + script.replace("N", `${size}`).replace("LIST", list),
    );
  };
  await write(within);
  await capped.ok("dependencies");
  await write(beyond);
  await expectRefusal(capped, "dependencies", cause);
});
