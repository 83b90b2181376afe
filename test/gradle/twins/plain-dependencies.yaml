configurations: { tools, data }
packedDependencies:
  winch:
    - { dependency: "net.sea:winch:1.2", configuration: tools->default }
    - { dependency: "net.sea:winch:1.2", configuration: data->default, transitive: false }
  crane: { dependency: "net.sea:crane:3:linux@zip", configuration: tools->default }
  depths: { dependency: "net.sea:depths:7", configuration: data->tables }
  depths-<version>: { dependency: "net.sea:depths:8", configuration: tools->default }
