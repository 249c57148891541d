namespace RbfGen.Cli;

/// <summary>
/// This is the fit that a command's flags ask for. The members are the arguments of <see cref="Interpolant"/>'s Fit.
/// </summary>
internal sealed record FitSettings(
    KernelChoice Kernel,
    int? Degree,
    double Smoothing,
    int? Neighbors,
    FitOptions Options
)
{
    /// <summary>Tells whether the user has left the method to the program.</summary>
    public bool HasNoMethod => Options.Method == FitMethod.Automatic;

    /// <summary>Tells whether the axes are scaled and turned as kriging finds best.</summary>
    public bool FitsScale { get; init; }

    public FitSettings By(FitMethod method) => this with { Options = Options with { Method = method } };

    public FitSettings On(ComputeDevice? device) => this with { Options = Options with { Device = device } };

    public Interpolant Fit(DataSet data)
    {
        int dimension = data.Points.Dimension;
        (IKernel kernel, double stretch) = Kernel.For(dimension);
        FitOptions options = OptionsFor(data);
        if (stretch != 1)
        {
            Anisotropy given = options.Anisotropy ?? Anisotropy.Scales([.. Enumerable.Repeat(1.0, dimension)]);
            options = options with { Anisotropy = given.Times(stretch) };
        }

        return Commands.Working("fitting", data.Source, bar =>
            Interpolant.Fit(
                data.Points,
                data.Values,
                kernel,
                Degree,
                Smoothing,
                Neighbors,
                options with
                {
                    Progress = bar,
                }
            )
        );
    }

    /// <summary>Ranks all the named kernels on the first value column.</summary>
    public IReadOnlyList<RankedKernel> Rank(DataSet data) =>
        Commands.Working("ranking", data.Source, bar =>
            KernelRanking.Rank(
                data.Points,
                [.. data.Values.Column(0)],
                KernelChoice.All(data.Points.Dimension),
                Smoothing,
                Neighbors,
                OptionsFor(data) with
                {
                    Progress = bar,
                    Names = [],
                    Limits = null,
                }
            )
        );

    public FitOptions OptionsFor(DataSet data) =>
        Options with
        {
            Names = data.Names,
            Limits = data.Limits,
            Anisotropy = FitsScale ? FittedScale(data) : Options.Anisotropy,
            Wording = WordingFor(data),
        };

    private static Anisotropy FittedScale(DataSet data) =>
        Commands.Working("finding the scales", data.Source, bar =>
            Kriging.Fit(data.Points, [.. data.Values.Column(0)], options: new() { Progress = bar }).Anisotropy
        );

    /// <summary>With this, the library's messages speak of lines and flags.</summary>
    public static Wording WordingFor(DataSet data) =>
        new()
        {
            Rows = (first, second) =>
                second < data.Table?.RowCount
                    ? $"{data.Source}, lines {data.Table.LineOf(first)} and {data.Table.LineOf(second)}"
                    : "Two of the points",
            Smoothing = "--smoothing",
            AutoSmoothing = "--smoothing auto",
            Degree = "--degree",
            MeanOfDuplicates = "--duplicates mean",
            AutoScale = "--scale auto",
            AutoEpsilon = "--epsilon auto",
            Iterative = "--method iterative",
            Local = "--method partition, or --neighbors 50",
        };
}
