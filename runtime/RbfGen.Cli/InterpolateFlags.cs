using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>The arguments of the interpolate command, with their help.</summary>
internal sealed class InterpolateFlags : FitFlags
{
    public InterpolateFlags()
        : base("interpolate", "Fits scattered data, and evaluates the fit at other points. With no DATA it runs on a sample.", "thin_plate_spline")
    {
        At = Text("--at", "QUERIES", "A table of the points to evaluate at, or a mesh or a grid. A table's other columns are copied to a table of results.");
        Grid = Text("--grid", "500x500", "Evaluate on a grid with these counts, over the data.");
        Cell = Text("--cell", "SIZE", "Evaluate on a grid with this cell size.");
        Out = Text("--out", "FILE", "The result: .csv, .tsv, .asc (ESRI grid) or .vtk. Without it, CSV goes to standard output.");
        Plot = Text("--plot", "FILE", "A picture of the fit: .png or .svg.");
        Sphere = Switch("--sphere", "The coordinates are a latitude and a longitude in degrees, in that order unless their names say otherwise. Grids are global.");
        Gradient = Switch("--gradient", "Write the gradient too.");
        CrossValidate = Switch("--cv", "Print the leave-one-out error.");
        Rank = Switch("--rank", "Print the kernels in order of their leave-one-out error.");
        Compress = Text("--compress", "TOL", "Keep only the points that it takes to be within TOL of every value.");
        Save = Text("--save", "FILE", "Save the fitted model.");
        Load = Text("--load", "FILE", "Use a saved model instead of DATA.");
    }

    public Option<string?> At { get; }
    public Option<string?> Grid { get; }
    public Option<string?> Cell { get; }
    public Option<string?> Out { get; }
    public Option<string?> Plot { get; }
    public Option<bool> Sphere { get; }
    public Option<bool> Gradient { get; }
    public Option<bool> CrossValidate { get; }
    public Option<bool> Rank { get; }
    public Option<string?> Compress { get; }
    public Option<string?> Save { get; }
    public Option<string?> Load { get; }

    /// <summary>What describes a fit, and so cannot go with --load.</summary>
    public Option[] OfTheFit => [Values, Fixed, Missing, Kernel, Formula, Epsilon, Degree, Smoothing, Neighbors, Method, Tolerance, Scale, Rotate, Duplicates, Rank];
}
