import { expect } from "vitest";
import { debug, release } from "../support/native-fixtures.ts";
import { printed, writeFiles } from "../support/native-project.ts";
import { outcomes } from "../support/test-results.ts";
import { test } from "./swift.ts";

const TESTS = `import XCTest
@testable import Sums

class SumTests: XCTestCase {
  func testInternal() { XCTAssertEqual(sum(1, 2), 3) }
  func testWrong() { XCTAssertEqual(sum(1, 2), 4, "<b>&") }
  func testThrowing() throws { throw CancellationError() }
  func testSkipped() throws { throw XCTSkip() }
  func testAsync() async throws { await Task.yield() }
  @MainActor func testOnMain() { XCTAssert(Thread.isMainThread) }
  func testWithArgument(_ it: Int) {}
  func testWithResult() -> Int { 0 }
  static func testStatic() {}
  // func testInComment() {}
  #if NEVER
  func testInactive() {}
  #endif
}
extension SumTests { func testInExtension() {} }

class Generic<T>: XCTestCase { func testInherited() {} }
final class Timer: Generic<Int> {}
enum Space { final class Nested: XCTestCase { func testNested() {} } }
class NoCase: NSObject { func testNothing() {} }
final class Worst: XCTestCase { func testCrash() { fatalError("out of luck") } }`;

test("XCTest's tests are discovered, filtered and reported with file and line", async ({
  swift,
}) => {
  await swift.manifest(`
    native:
      libraries: { Sums: }
      tests:
        SumTests: { component: Sums, framework: xctest }`);
  await writeFiles(swift, {
    "src/main/swift/Sums.swift": "func sum(_ a: Int, _ b: Int) -> Int { a + b }",
    "src/test/swift/SumTests.swift": TESTS,
    "src/test/swift/main.swift": "import XCTest\nXCTMain([])",
  });
  const chosen = async (...filters: string[]): Promise<string[]> => {
    await swift.run("test", ...filters.flatMap((it) => ["--tests", it]));
    return Object.keys(await outcomes(swift, "SumTests"));
  };

  const { stdout } = await swift.fails("test");

  expect(await outcomes(swift, "SumTests")).toEqual({
    testInternal: "passed",
    testWrong: "failed",
    testThrowing: "failed",
    testSkipped: "skipped",
    testAsync: "passed",
    testOnMain: "passed",
    testInExtension: "passed",
    testInherited: "passed",
    testNested: "passed",
    testCrash: "failed",
    SumTests: "failed",
  });
  const place = "src/test/swift/SumTests.swift:6: XCTAssertEqual failed";
  expect(stdout).toContain(place);
  expect(stdout).toContain("out of luck");
  expect(await swift.read(`build/test-results/${debug}/SumTests.xml`)).toContain(place);
  const page = await swift.read("build/reports/tests/index.html");
  expect(page).toContain(place);
  expect(page).toContain("&lt;b&gt;&amp;");

  await swift.ok("test", "--tests", "SumTests.testInternal");
  expect(await chosen("Timer")).toEqual(["testInherited"]);
  expect(await chosen("*.testIn*al", "Nested")).toEqual(["testNested", "testInternal"]);
  expect(await chosen("SumTests")).not.toContain("testCrash");
  expect((await swift.fails("test", "--tests", "Absent")).stderr).toContain("no test matches");
});

test("an executable is tested from within, in Release and in Swift 6", async ({ swift }) => {
  await swift.manifest(`
    native:
      executables:
        tool: { swiftVersion: 6 }
      tests:
        ToolTests: { component: tool, framework: xctest, swiftArgs: -warnings-as-errors }`);
  await writeFiles(swift, {
    "Sources/tool/main.swift": "print(twice(2))",
    "Sources/tool/Twice.swift": "func twice(_ it: Int) -> Int { 2 * it }",
    "Tests/ToolTests/ToolTests.swift": `import XCTest
      @testable import tool
      @MainActor final class ToolTests: XCTestCase {
        func testTwice() async { XCTAssertEqual(twice(3), 6) }
      }`,
  });

  await swift.ok("test", "--configuration", "Release");

  expect(await outcomes(swift, "ToolTests", release)).toEqual({ testTwice: "passed" });
});

test("the template runs and passes its test", async ({ swift }) => {
  await swift.ok("init", "swift");

  expect(await printed(swift)).toBe("Hello, world!");
  await swift.ok("test");
  expect(await outcomes(swift, "GreeterTests")).toEqual({ testGreetsByName: "passed" });
});
