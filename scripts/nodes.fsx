// Fills a solid with nodes. See: dotnet fsi scripts/nodes.fsx -- --help
#load "build.fsx"
#load "rbfgen.fsx"

exit (RbfGen.Cli.Commands.Nodes arguments)
