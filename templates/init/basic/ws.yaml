group: com.example
name: "{{name}}"
version: 0.1.0

repositories:
  # - ivy: https://artifacts.example.com/artifactory/libs-release
  #   credentials: Artifactory
  # - ivy: ../repo

configurationSets:
  main: { type: EXE_64 }

# Each key is the path at which the module appears. `ws fetchAllDependencies` fetches them.
packedDependencies:
  # dep/json: org.example:json:3.11.3
  # dep/zlib:
  #   dependency: org.zlib:zlib:1.3.+
  #   configurationSet: { from: main, to: LIB_64 }
