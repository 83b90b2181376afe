#include "greeting.h"

int main() { return greeting("world") == "Hello, world" ? 0 : 1; }
