group: net.harbour
description: Tide tables for ${env.TWIN_PORT}
repositories:
  - { ivy: "https://repo.harbour.test/ivy", credentials: Quay }
  - { ivy: ../old/repo, name: old }
  - ivy: ../releases/new
  - ivy: near
  - ivy: https://repo.harbour.test/odd
    credentials: Domain Credentials
    ivyPattern: "[module]/[revision].xml"
    artifactPattern: "[module]/[artifact]-[revision].[ext]"
  - { ivy: "https://locked.harbour.test/r", credentials: locked.harbour.test }
  - maven: https://repo.harbour.test/m2
  - maven: https://repo.maven.apache.org/maven2
  - flatDir: vendor
  - flatDir: more
configurations: { archives, default }
publishPackages: { status: integration }
dependenciesSettings: { defaultFailOnVersionConflict: false }
packedDependenciesSettings: { unpackedDependenciesCacheDir: "E:/trees/cache" }
