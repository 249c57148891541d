using System.CommandLine;

namespace RbfGen.Cli;

/// <summary>The arguments of the interpolate command, with their help.</summary>
internal sealed class InterpolateFlags : Flags
{
    public InterpolateFlags()
        : base("interpolate", "Fits scattered data, and evaluates the fit at other points. With no DATA it runs on a sample.")
    {
        Command.Arguments.Add(Data);
        At = Text("--at", "QUERIES", "A table of the points to evaluate at.");
        Grid = Text("--grid", "500x500", "Evaluate on a grid with these counts, over the data.");
        Cell = Text("--cell", "SIZE", "Evaluate on a grid with this cell size.");
        Out = Text("--out", "FILE", "The result: .csv, .asc (ESRI grid) or .vtk. Without it, CSV goes to standard output.");
        Plot = Text("--plot", "FILE", "A picture of the fit: .png or .svg.");
        Gradient = Switch("--gradient", "Write the gradient too.");
        Coords = Text("--coords", "A,B", "The coordinate columns, by name or by number from 1. By default, all but the values.");
        Values = Text("--values", "C,D", "The value columns. By default, the last.");
        Decimal = Text("--decimal", "point|comma", "The decimal mark, for a file whose numbers do not show it.");
        Kernel = Text("--kernel", "NAME", $"One of {KernelChoice.Names}. The default is thin_plate_spline.");
        Formula = Text("--formula", "TEXT", "A kernel as a formula in r and epsilon, such as \"1 / (1 + (epsilon * r)^2)\".");
        Epsilon = Text("--epsilon", "X|auto", "The shape parameter, which multiplies r. auto chooses it by leave-one-out.");
        Degree = Text("--degree", "N", "The polynomial's degree, or -1 for none. By default, the lowest that the kernel needs.");
        Smoothing = Text("--smoothing", "X|auto", "0, the default, passes through the data. auto chooses it by cross-validation.");
        Neighbors = Text("--neighbors", "N", "Fit only the N nearest points at each query.");
        Method = Text("--method", "dense|sparse|partition", "By default it is chosen from the size. partition is smooth, and linear in time and memory.");
        Scale = Text("--scale", "auto|A,B", "A factor for each axis. auto divides each by its range.");
        Rotate = Text("--rotate", "DEGREES", "Turns the axes of --scale: one angle in 2-D, up to three in 3-D.");
        Duplicates = Text("--duplicates", "error|mean", "What to do when one point has different values.");
        CrossValidate = Switch("--cv", "Print the leave-one-out error.");
        Rank = Switch("--rank", "Print the kernels in order of their leave-one-out error.");
        Save = Text("--save", "FILE", "Save the fitted model.");
        Load = Text("--load", "FILE", "Use a saved model instead of DATA.");
    }

    public Argument<string?> Data { get; } = new("DATA") { Description = "A table of coordinates and values.", Arity = ArgumentArity.ZeroOrOne };

    public Option<string?> At { get; }
    public Option<string?> Grid { get; }
    public Option<string?> Cell { get; }
    public Option<string?> Out { get; }
    public Option<string?> Plot { get; }
    public Option<bool> Gradient { get; }
    public Option<string?> Coords { get; }
    public Option<string?> Values { get; }
    public Option<string?> Decimal { get; }
    public Option<string?> Kernel { get; }
    public Option<string?> Formula { get; }
    public Option<string?> Epsilon { get; }
    public Option<string?> Degree { get; }
    public Option<string?> Smoothing { get; }
    public Option<string?> Neighbors { get; }
    public Option<string?> Method { get; }
    public Option<string?> Scale { get; }
    public Option<string?> Rotate { get; }
    public Option<string?> Duplicates { get; }
    public Option<bool> CrossValidate { get; }
    public Option<bool> Rank { get; }
    public Option<string?> Save { get; }
    public Option<string?> Load { get; }

    /// <summary>What describes a fit, and so cannot go with --load.</summary>
    public Option[] OfTheFit => [Values, Kernel, Formula, Epsilon, Degree, Smoothing, Neighbors, Method, Scale, Rotate, Duplicates, Rank];
}
