publishPackages: { nextVersionNumberAutoIncrementFile: next.txt }
