// Makes a mesh from a scan, or from signed values. See: dotnet fsi scripts/surface.fsx -- --help
#load "build.fsx"
#load "rbfgen.fsx"

exit (RbfGen.Cli.Commands.Surface arguments)
