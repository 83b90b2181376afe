# Publishes a third-party SDK. Unpack it into sdk/, adjust this file, and run `ws publish`.
group: org.vendor
name: "{{name}}"
version: 1.0.0
packageArtifacts:
  headers: { from: sdk, include: include/ }
  libraries: { from: sdk, include: [lib/, bin/] }
publishPackages:
  repositories:
    - ivy: ${publishUrl:-../repo}
      # credentials: Artifactory
