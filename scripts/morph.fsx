// Moves a mesh by handles, or by a displaced boundary. See: dotnet fsi scripts/morph.fsx -- --help
#load "build.fsx"
#load "rbfgen.fsx"

exit (RbfGen.Cli.Commands.Morph arguments)
