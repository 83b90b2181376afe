// The main of an XCTest program.
// Usage: program [--ws-report=report.xml] [--ws-filter=pattern]... [XCTest's arguments]
import XCTest

private func values(of option: String) -> [String] {
  CommandLine.arguments.filter { $0.hasPrefix(option) }.map { String($0.dropFirst(option.count)) }
}

private func matches(_ pattern: Substring, _ text: Substring) -> Bool {
  guard let first = pattern.first else { return text.isEmpty }
  if first != "*" { return first == text.first && matches(pattern.dropFirst(), text.dropFirst()) }
  return matches(pattern.dropFirst(), text) || (!text.isEmpty && matches(pattern, text.dropFirst()))
}

private func isWanted(_ type: AnyClass, _ method: String) -> Bool {
  let filters = values(of: "--ws-filter=")
  return filters.isEmpty || filters.contains { matches($0[...], "\(type).\(method)"[...]) }
}

/// A test is named `Class.method`, or on Apple's systems `-[Class method]`.
private func method(of test: XCTest) -> String {
  String(test.name.split { ". ]".contains($0) }.last ?? "")
}

private func escaped(_ text: String) -> String {
  text.unicodeScalars.map { scalar in
    if "&<>\"\n\t".unicodeScalars.contains(scalar) { return "&#\(scalar.value);" }
    return scalar.value < 32 ? "\u{FFFD}" : String(scalar)
  }.joined()
}

/// Keeps the report whole at every moment, so that a crash loses nothing and names its test.
private final class Report: NSObject, XCTestObservation {
  private let file: FileHandle
  private let lock = NSLock()
  private var settled: UInt64 = 0
  private var failures = ""

  init?(path: String) {
    guard FileManager.default.createFile(atPath: path, contents: nil),
      let file = FileHandle(forWritingAtPath: path)
    else { return nil }
    self.file = file
    super.init()
    write("<testsuite>\n", forGood: true)
  }

  private func write(_ text: String, forGood: Bool) {
    file.truncateFile(atOffset: settled)
    file.write(Data((text + "</testsuite>\n").utf8))
    if forGood { settled += UInt64(text.utf8.count) }
  }

  private func element(_ test: XCTestCase, _ content: String) -> String {
    let names = "classname=\"\(escaped("\(type(of: test))"))\" name=\"\(escaped(method(of: test)))\""
    return "<testcase \(names) time=\"\(test.testRun?.totalDuration ?? 0)\">\(content)</testcase>\n"
  }

  private func writeUnfinished(_ test: XCTestCase) {
    let content = failures + "<failure>the program ended during this test</failure>"
    write(element(test, content), forGood: false)
  }

  func testCaseWillStart(_ test: XCTestCase) {
    failures = ""
    writeUnfinished(test)
  }

  func testCase(
    _ test: XCTestCase, didFailWithDescription text: String, inFile path: String?, atLine line: Int
  ) {
    lock.lock()
    defer { lock.unlock() }
    // An error that a test throws has no place.
    let place = line > 0 ? "\(path ?? ""):\(line): " : ""
    // XCTest announces the assertion's own message even if there is none.
    let message = text.hasSuffix(" - ") ? String(text.dropLast(3)) : text
    failures += "<failure>\(escaped(place + message))</failure>"
    writeUnfinished(test)
  }

  func testCaseDidFinish(_ test: XCTestCase) {
    let isSkipped = failures.isEmpty && test.testRun?.hasBeenSkipped == true
    write(element(test, isSkipped ? "<skipped/>" : failures), forGood: true)
  }
}

enum WsTest<Case> {
  case now(@MainActor (Case) throws -> Void)
  case later((Case) async throws -> Void)
}

#if canImport(ObjectiveC)
  typealias WsSuite = Never

  func wsSuite<Case: AnyObject>(_: Case.Type, _: [(String, WsTest<Case>)]) -> [WsSuite] { [] }

  private func cases(in test: XCTest) -> [XCTest] {
    (test as? XCTestSuite)?.tests.flatMap(cases) ?? [test]
  }

  private func run() -> Never {
    let all = XCTestSuite(name: "All tests")
    for test in cases(in: XCTestSuite.default) where isWanted(type(of: test), method(of: test)) {
      all.addTest(test)
    }
    all.run()
    exit(all.testRun?.hasSucceeded == true ? 0 : 1)
  }
#else
  typealias WsSuite = XCTestCaseEntry

  func wsSuite<Case: AnyObject>(_ type: Case.Type, _ tests: [(String, WsTest<Case>)]) -> [WsSuite] {
    let wanted = tests.filter { isWanted(type, $0.0) }
    guard let caseType = type as? XCTestCase.Type, !wanted.isEmpty else { return [] }
    return [(caseType, wanted.map { ($0.0, closure(of: $0.1)) })]
  }

  private func closure<Case>(of test: WsTest<Case>) -> XCTestCaseClosure {
    switch test {
    case .now(let body):
      return { it in try MainActor.assumeIsolated { try body(it as! Case) } }
    case .later(let body):
      return { try asyncTest { (it: XCTestCase) in { try await body(it as! Case) } }($0)() }
    }
  }

  private func run() -> Never {
    XCTMain(wsSuites(), arguments: CommandLine.arguments.filter { !$0.hasPrefix("--ws-") })
  }
#endif

@main
private enum Launcher {
  static func main() {
    if let path = values(of: "--ws-report=").last, let report = Report(path: path) {
      XCTestObservationCenter.shared.addTestObserver(report)
    }
    run()
  }
}
