group: net.harbour
version: 3.1.0
configurationSets: { main: { type: DLL_64 } }
configurations: { manual }
packageArtifacts:
  import_common: { include: "api/**/*.h" }
  import_x64_<Configuration>: { include: "out/<Configuration>/*.lib" }
  <Configuration>Programs:
    configuration: runtime_x64_<Configuration>
    include: ["out/<Configuration>/*.exe", "out/<Configuration>/*.dll"]
    exclude: "**/probe.exe"
  manual: { from: site/html, to: help, include: "*.html" }
  guides:
    configuration: manual
    contents:
      - { from: hull/doc, to: pdf, include: "*.pdf" }
      - { from: deck/doc, to: deck/doc, include: "*.txt", exclude: "draft*" }
    includeTextFile:
      about.txt: ["Control: n/a null null", "Changed: false", two, lines, "as it is: $${x}"]
publishPackages:
  repositories: [{ ivy: "https://repo.harbour.test/outbox", credentials: Quay }]
