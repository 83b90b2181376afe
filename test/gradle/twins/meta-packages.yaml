version: "5.2"
sourceDependencies:
  hull: { git: "https://scm.harbour.test/hull.git" }
  deck: { git: "https://scm.harbour.test/deck.git" }
packageArtifacts:
  some:
    include: [gw.bat, "gradle/**"]
    includeBuildScript:
      unpackToCache: false
      ignoreManifests: true
      top: "# Before"
      ivyRepositories:
        - { ivy: "https://repo.harbour.test/a", credentials: Domain Credentials }
        - { ivy: "https://repo.harbour.test/b", credentials: Quay }
      pinnedSourceDependencies: [hull, deck]
      packedDependencies: { "net.sea:salt:2.0": [x->y, z->y] }
      bottom: '# println "after"'
  whole: { includeBuildScript: { pinnedSourceDependencies: "*", unpackToCache: false } }
  starred: { includeBuildScript: { pinnedSourceDependencies: "*", unpackToCache: false } }
