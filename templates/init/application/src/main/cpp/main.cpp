#include <iostream>

int main() { std::cout << "Hello from {{name}}\n"; }
