import XCTest

@testable import Greeter

final class GreeterTests: XCTestCase {
  func testGreetsByName() {
    XCTAssertEqual(greeting(for: "Ada"), "Hello, Ada!")
  }
}
