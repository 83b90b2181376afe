# `ws test` builds and checks it; `ws publish` releases it in Debug and Release.
group: com.example
name: "{{name}}"
version: 0.1.0

native:
  libraries:
    "{{name}}":
      linkage: [static, shared]
      standard: c++17
  tests:
    unit:
      component: "{{name}}"
      # framework: gtest

publishPackages:
  repositories:
    - ivy: ${publishUrl:-../repo}
