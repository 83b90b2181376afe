typedef int probe;
