configurations:
  old:
    force: net.sea:winch:1
    eachDependency:
      - { match: "net.sea:oar", use: "*:*:7" }
      - { match: "net.sea:*" }
      - { match: "org.*:kept" }
      - { match: "org.*:*", use: "net.sea:*:*" }
  fresh:
    force: net.sea:salt:2
    substitute: { "net.sea:tar": "net.sea:pitch:6" }
  both: { extendsFrom: [old, fresh], force: "net.sea:winch:1" }
packedDependencies:
  winch: { dependency: "net.sea:winch:1", configuration: old->default }
  crane: { dependency: "net.sea:crane:2", configuration: fresh->default, transitive: false }
  hook: { dependency: "net.sea:hook:3", configuration: fresh->default, transitive: false }
  chart:
    dependency: net.sea:chart:4
    configuration: fresh->default
    artifacts: { name: tides, type: zip }
  rope: { dependency: "net.sea:rope:5", configuration: both->default }
