# `ws run` builds and starts it; `ws test` checks it; `ws publish` releases it in Debug and Release.
group: com.example
name: "{{name}}"
version: 0.1.0

native:
  libraries:
    Greeter:
      # swiftVersion: 6
  executables:
    hello:
      implementation: [Greeter]
  tests:
    GreeterTests:
      component: Greeter
      framework: xctest

publishPackages:
  repositories:
    - ivy: ${publishUrl:-../repo}
