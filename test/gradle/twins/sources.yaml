configurationSets: { main: { type: DLL_64 } }
sourceDependencies:
  hull: { hg: "https://scm.harbour.test/hull@0a1b2c" }
  deck-plan: { svn: "https://scm.harbour.test/deck@77" }
  ../mast:
    git: https://scm.harbour.test/mast.git
    branch: tall
    credentialBasis: Yard
    configurationSet: { from: main, to: LIB_64 }
  keel:
    svn: https://scm.harbour.test/keel
    configuration: [build->headers, runtime_x64_Debug->dlls]
sourceDependencyTasks:
  refit:
    - { invoke: [hg, pull], onFailure: failAtEnd }
    - { invoke: [hg, purge], onFailure: ignoreFailures }
    - invoke: [hg, update]
    - invoke: [hg, id]
