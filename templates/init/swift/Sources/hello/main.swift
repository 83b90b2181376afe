import Greeter

print(greeting(for: "world"))
