configurationSets:
  main: { type: DLL_64 }
  test: { type: EXE_64, prefix: test }
configurations: { a, b }
packedDependenciesSettings: { unpackedDependenciesCacheDir: "f:/trees" }
packedDependenciesDefault: { readonly: false }
packedDependencies:
  compass:
    dependency: net.sea:compass:4.+
    configurationSet: { from: main, to: LIB_64, export: true }
    readonly: true
  dep/anchor:
    dependency: net.sea:anchor:1.10
    configurationSet: { from: main, to: DLL_64, prefix: gl }
  dep/buoy:
    dependency: net.sea:buoy:2.10
    configurationSet: { from: main, to: DLL_64, prefix: gl }
  dep/tools/probe-<version>:
    dependency: net.sea:probe:0.9
    configuration: "test_runtime_*->exe"
    unpackToCache: false
    applyUpToDateChecks: true
  ../beside:
    dependency: net.sea:beside:1
    configuration: [a, "a,b->c,d", b->e]
    noCreateLinkToCache: true
  /top:
    dependency: net.sea:top:1
    configurationSet: { from: build, to: DLL_64_RELEASE }
    noCreateLinkToCache: true
  named:
    dependency: net.sea:named:1
    configurationSet: [{ from: test, to: LIB_64 }, { from: a, to: EXE_64_RELEASE, prefix: cli }]
  idle: { dependency: "net.sea:idle:1", configuration: [] }
links:
  - compass/include
  - dep/anchor/lib
  - { at: dep/data, to: dep/buoy/data }
  - compass/docs
