configurationSetTypes: { ARM_LIB: { like: LIB, platforms: arm, configurations: Release } }
configurationSets: { main: { type: ARM_LIB } }
configurations: { main }
packedDependencies:
  salt:
    dependency: net.sea:salt:1
    configurationSet: { fromConfiguration: main, to: ARM_LIB }
    configuration: [runtime_arm_Release->extra, debugging_arm_Release->extra]
packageArtifacts:
  notes: { includeTextFile: { about/hello.txt: hello } }
  everything: { include: "**", exclude: build.gradle }
  named: { include: ["*.gradle", build.gradle] }
  api:
    contents:
      - { from: kit/inc, to: kit/inc, include: "*.h" }
      - { from: kit/inc, to: kit/inc, include: version.h, replace: { text: "%V%", with: "4.2" } }
publishPackages: { publishPrivateConfigurations: false }
