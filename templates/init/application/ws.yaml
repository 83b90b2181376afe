# `ws run` builds and starts it; `ws install` makes a folder that can be shipped.
group: com.example
name: "{{name}}"
version: 0.1.0

repositories:
  # - ivy: ../repo

packedDependencies:
  # dep/greet: com.example:greet:0.1.0

native:
  executables:
    "{{name}}":
      standard: c++17
      # implementation: [dep/greet]
