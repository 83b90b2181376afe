# `ws test` builds and checks it; `ws publish` releases it in Debug and Release.
group: com.example
name: "{{name}}"
version: 0.1.0

native:
  libraries:
    "{{name}}":
      linkage: [static, shared]
      # ws makes this header. Its macro marks what the shared library offers.
      exportHeader: "{{name}}_export.h"
      visibility: hidden
      standard: c++17
  tests:
    unit:
      component: "{{name}}"
      # framework: gtest

publishPackages:
  repositories:
    - ivy: ${publishUrl:-../repo}
