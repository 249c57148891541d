namespace RbfGen;

/// <summary>This is the table of the ways to fit, and the choice among them.</summary>
internal static class Fitters
{
    /// <summary>Past this a dense fit takes minutes, and the automatic choice turns to another.</summary>
    public const int MostForDense = 40_000;

    /// <summary>Fast sums, which the iterative fit rests on, work in up to this many dimensions.</summary>
    private const int HighestIterativeDimension = 3;

    public static DenseFitter Dense { get; } = new();

    public static SparseFitter Sparse { get; } = new();

    public static IterativeFitter Iterative { get; } = new();

    public static LeastSquaresFitter LeastSquares { get; } = new();

    public static NeighboursFitter Neighbours { get; } = new();

    public static PartitionFitter Partition { get; } = new();

    private static Fitter[] All { get; } =
    [Dense, Sparse, Iterative, LeastSquares, Neighbours, Partition, new MultiscaleFitter()];

    /// <summary>Returns the fitter with a public name, or null if there is none.</summary>
    public static Fitter? Named(FitMethod method, CustomFit? custom) =>
        method == FitMethod.Custom && custom is not null
            ? new CustomFitter(custom)
            : Array.Find(All, fitter => fitter.Method == method);

    /// <summary>
    /// Returns the fitter that the options ask for, or else the best for the problem. It refuses a problem that the
    /// fitter does not take.
    /// </summary>
    public static Fitter Choose(FitProblem problem, int? neighbors, FitOptions options)
    {
        if (options.Custom is not null && options.Method is not (FitMethod.Automatic or FitMethod.Custom))
        {
            throw new InputException("A custom fit is a method of its own. Leave out one of the two.");
        }

        FitMethod wanted = options.Custom is null ? options.Method : FitMethod.Custom;
        Fitter fitter =
            wanted == FitMethod.Automatic
                ? Best(problem, neighbors)
                : Named(wanted, options.Custom)
                    ?? throw new InputException(
                        $"There is no method {wanted}. For a fit of your own, set FitOptions.Custom."
                    );
        if (fitter.Objection(problem, neighbors) is { } objection)
        {
            throw new InputException(objection);
        }

        return fitter;
    }

    private static Fitter Best(FitProblem problem, int? neighbors)
    {
        if (problem.Centres is not null)
        {
            return LeastSquares;
        }

        if (neighbors is not null)
        {
            return Neighbours;
        }

        if (problem.Precision == Precision.DoubleDouble)
        {
            return Dense;
        }

        if (SparseFitter.Pays(problem))
        {
            return Sparse;
        }

        if (problem.Rows <= MostForDense && Memory.Fits(Dense.Bytes(problem)))
        {
            return Dense;
        }

        return BestForMany(problem);
    }

    private static Fitter BestForMany(FitProblem problem) =>
        problem switch
        {
            { Points.Dimension: <= HighestIterativeDimension } => Iterative,
            { Derivatives.Length: > 0 } => Dense,
            { Points.Dimension: <= PartitionModel.HighestDimension } => Partition,
            _ => Neighbours,
        };
}
