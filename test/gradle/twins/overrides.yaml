sourceOverrides:
  rudder: { dependency: "net.sea:rudder:1", from: "D:/work/rudder" }
  sail:
    dependency: net.sea:sail:2
    from: ../sail
    ivyFile: meta/sail.xml
    allDependenciesFile: flat.xml
  oar: { dependency: "net.sea:oar:3", from: ../oar, ivyFileGenerator: [python, tell.py] }
  bow: { dependency: "net.sea:bow:4", from: ../boat/bow }
  stern: { dependency: "net.sea:stern:4", from: ../boat/stern }
