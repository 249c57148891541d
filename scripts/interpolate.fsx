// Fits scattered data and evaluates the fit. See: dotnet fsi scripts/interpolate.fsx -- --help
#load "build.fsx"
#load "rbfgen.fsx"

exit (RbfGen.Cli.Commands.Interpolate arguments)
