// Finds the stresses and the natural modes of a solid. See: dotnet fsi scripts/stress.fsx -- --help
#load "build.fsx"
#load "rbfgen.fsx"

exit (RbfGen.Cli.Commands.Stress arguments)
