import { expect } from "vitest";
import { fillTemplate } from "../../src/formats/configure-file.ts";
import { test } from "../support/fixtures.ts";

const fill = (text: string, values: Record<string, string> = {}) =>
  fillTemplate("a.h.in", text, new Map(Object.entries(values)), new Map([["BUILT_IN", "1"]]));

test("a template comes out as from CMake's configure_file", async ({ sandbox, tools }) => {
  tools.need("cmake");
  const off = ["", "0", "OFF", "no", "false", "N", "Ignore", "NOTFOUND", "z-NOTFOUND"];
  const texts = [...off, "1", "true", "00", "0.0", "a b", '"q"', "$&", "@V0@", "a\\n;b", "é"];
  const values = Object.fromEntries(texts.map((text, index) => [`V${index}`, text]));
  const forms = [
    "#cmakedefine X",
    "  #\t cmakedefine  X @X@ /* ${X} */",
    "# cmakedefine01 X",
    "#cmakedefine01 X // why",
    "#undef X",
    '#define S "@X@${X}\\n" $X me@example.com @@ @ X @\r',
  ];
  const lines = Object.keys(values).flatMap((name) => forms.map((it) => it.replaceAll("X", name)));
  const template = `${lines.join("\n")}\n\nno line break at the end`;
  const sets = Object.entries(values).map(([name, text]) => `set(${name} [[${text}]])`);
  await sandbox.write("a.h.in", template);
  const [from, to] = [sandbox.path("a.h.in"), sandbox.path("a.h")];
  const script = ["cmake_minimum_required(VERSION 3.19)", ...sets];
  await sandbox.write("a.cmake", [...script, `configure_file([[${from}]] [[${to}]])`].join("\n"));
  await tools.run("cmake", ["-P", sandbox.path("a.cmake")]);

  expect(fill(template, values)).toBe((await sandbox.read("a.h")).replaceAll("\r", ""));
});

test("Autoconf's #undef is filled in only for the names given", () => {
  const template = "#undef A\n# undef B\n#undef C\n#undef D\n#undef E\n#undef BUILT_IN\n";
  expect(fill(template, { A: "true", B: "0", C: "false", D: "" })).toBe(
    "#define A 1\n# define B 0\n/* #undef C */\n#define D\n#undef E\n#undef BUILT_IN\n",
  );
});

test.for([
  ["\nint a = @SIZE@;", /no value for SIZE/, 9],
  ["\n#cmakedefine01 HAS", /no value for HAS/, 16],
  ["\n $ENV{HOME}", /does not fill in \$ENV/, 2],
  ["\n${A_${BUILT_IN}}", /does not fill in \$\{A_/, 1],
] as const)("%j is an error at its place", ([template, message, column]) => {
  const position = expect.objectContaining({ file: "a.h.in", line: 2, column });
  expect(() => fill(template)).toThrow(
    expect.objectContaining({ message: expect.stringMatching(message), position }),
  );
});
