// Solves heat conduction in a solid. See: dotnet fsi scripts/heat.fsx -- --help
#load "build.fsx"
#load "rbfgen.fsx"

exit (RbfGen.Cli.Commands.Heat arguments)
