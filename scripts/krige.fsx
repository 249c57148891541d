// Kriges a table, with standard errors. See: dotnet fsi scripts/krige.fsx -- --help
#load "build.fsx"
#load "rbfgen.fsx"

exit (RbfGen.Cli.Commands.Krige arguments)
