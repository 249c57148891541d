// Makes a closed surface from signed values, or from points with normals. See: dotnet fsi scripts/surface.fsx -- --help
#load "build.fsx"
#load "rbfgen.fsx"

exit (RbfGen.Cli.Commands.Surface arguments)
