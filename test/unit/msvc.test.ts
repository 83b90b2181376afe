import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { readCoffObject } from "../../src/formats/coff.ts";
import { platformInSolution } from "../../src/native/external/solution-platform.ts";
import { formatResponseFile } from "../../src/native/ninja/response-files.ts";
import { formatExports } from "../../src/native/toolchains/msvc/export-all.ts";
import {
  msvcInstrumentation,
  standardFlags,
  systemIncludeFlags,
} from "../../src/native/toolchains/msvc/features.ts";
import { withEnglishNotes } from "../../src/native/toolchains/msvc/include-notes.ts";
import { type Msvc, parseBanner } from "../../src/native/toolchains/msvc/tools.ts";
import { commandForCmd } from "../../src/platform/process/quoting.ts";
import { test } from "../support/fixtures.ts";

const cl = (version: string) => ({ name: "ms", isClang: false, version }) as Msvc;

test.for([
  ["19.44.1", "c++2a", "-std:c++20"],
  ["19.44.1", "gnu++1z", "-std:c++17"],
  ["19.44.1", "c++26", "-std:c++latest"],
  ["19.16.1", "c++20", "-std:c++latest"],
  ["19.44.1", "c++11", ""],
  ["19.44.1", "c18", "-std:c17"],
  ["19.44.1", "c23", "-std:clatest"],
] as const)("cl %s compiles %s with '%s'", ([version, standard, flag]) => {
  expect(standardFlags(cl(version), standard).join()).toBe(flag);
});

test("cl is given what its version has, and refuses the rest", () => {
  expect(systemIncludeFlags(cl("19.29.30133"), ["a"])).toEqual(["-external:W0", "-external:Ia"]);
  expect(systemIncludeFlags(cl("19.28.29910"), ["a"])).toEqual(["-Ia"]);
  expect(msvcInstrumentation(cl("19.44"), { sanitize: ["address"], lto: true })).toEqual({
    compile: ["-fsanitize=address", "-GL"],
    link: ["-LTCG"],
  });
  expect(() => standardFlags(cl("19.30"), "c23")).toThrow("lacks the standard c23");
  expect(() => msvcInstrumentation(cl("19.44"), { coverage: true })).toThrow("lacks coverage");
  expect(() => msvcInstrumentation(cl("19.44"), { sanitize: ["thread"] })).toThrow("the thread");
});

test("cl is understood in any language, and its warnings stay as they are", () => {
  expect(parseBanner("用于 x64 的 Microsoft (R) C/C++ 优化编译器 19.29.30133 版", false)).toEqual({
    version: "19.29.30133",
    arch: "x64",
  });
  const others = "a.c\r\nC:\\a.c(3): Warnung C4101: x.y\r\ncl : Warnung D9025 : /W3\r\n";
  expect(withEnglishNotes(`${others}注意: 包含文件:   C:\\my files\\a.h\r\n`)).toBe(
    `${others}Note: including file: C:\\my files\\a.h\r\n`,
  );
});

test("a response file has short lines, and a byte-order mark only where it needs one", () => {
  expect(formatResponseFile(["/D", "A", "a b.obj", "c.obj"], "windows")).toBe(
    '/D A\n"a b.obj"\nc.obj\n',
  );
  expect(formatResponseFile(["größe.obj"], "windows")).toBe("\uFEFFgröße.obj\n");
});

test("a batch file's arguments keep their quotes in pairs", () => {
  expect(commandForCmd(["tools/x.cmd", "a=b", 'say "a&b"', "%PATH%", "c d\\"])).toBe(
    'tools\\x.cmd "a=b" "say ""a&b""" ^"^%PATH^%^" "c d\\\\"',
  );
});

test("a solution gets its own name for a platform", () => {
  const solution = (...names: string[]) =>
    `GlobalSection(SolutionConfigurationPlatforms) = preSolution\r\n${names
      .map((it) => `Debug|${it} = Debug|${it}\r\n`)
      .join("")}EndGlobalSection\r\n{1}.Debug|x86.ActiveCfg = Debug|Win32`;
  expect(platformInSolution(solution("x64", "x86"), "Win32")).toBe("x86");
  expect(platformInSolution(solution("x86", "Win32"), "Win32")).toBe("Win32");
  expect(platformInSolution(solution("Any CPU"), "Win32")).toBe("Win32");
  expect(platformInSolution('<Platform Name="x86" />', "Win32")).toBe("x86");
});

test.for([0, 66_000])(
  "exportAll reads an x86 object with %d more sections",
  async (count, { sandbox, tools }) => {
    // With so many sections, an object must have the bigobj format.
    const sections = Array.from({ length: count }, (_, index) => `.section s${index},\\"r\\"\\n`);
    await sandbox.write(
      "a.c",
      `__asm__("${sections.join("")}.text");
      int common, variable = 1; extern int elsewhere;
      __declspec(dllexport) int marked(void) { return elsewhere; }
      double __stdcall called(int x) { return x * 1.5; }
      const char *a_long_function_name(void) { return "literal"; }`,
    );
    const args = ["--target=i686-pc-windows-msvc", "-fcommon", "-ffunction-sections", "-c", "a.c"];
    await tools.run("clang", [...args, "-o", "a.obj"]);
    const bytes = readFileSync(sandbox.path("a.obj"));
    const object = readCoffObject(bytes);

    expect(bytes.readUInt16LE(2) === 0xffff).toBe(count > 0);
    expect(formatExports(object ? [object] : [])).toBe(
      "EXPORTS\n  _called@4\n  a_long_function_name\n  common DATA\n  variable DATA\n",
    );
  },
);
