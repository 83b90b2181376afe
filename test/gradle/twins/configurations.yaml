configurationSets:
  main: { type: LIB }
  bench: { type: EXE_64_RELEASE, prefix: bench }
  site: { type: WEB_LIB, prefix: site }
configurations:
  charts:
  tooling: { visible: false }
  privateLint:
  charts_conflict:
  atlas: { extendsFrom: [charts, runtime_x64_Release] }
  bare: { transitive: false, description: Nothing behind it, exclude: "net.old:rope" }
  made: { extendsFrom: charts }
  bench_runtime_x64_Release: { extendsFrom: tooling }
  late:
dependenciesSettings:
  force: [net.sea:salt:2.0, net.sea:foam:1.1, net.sea:kelp:3]
  exclude: "net.wreck:*"
