namespace RbfGen;

/// <summary>These are the choices that all the methods of global collocation have.</summary>
internal sealed record GlobalSettings
{
    private readonly Func<PointSet, double[]>? scales;

    /// <param name="kernel">The kernel.</param>
    /// <param name="degree">The polynomial's degree, or null for the lowest that the kernel needs.</param>
    /// <param name="scales">Gives a shape parameter for each centre.</param>
    public GlobalSettings(IKernel kernel, int? degree, Func<PointSet, double[]>? scales)
    {
        Require.AtLeast(degree ?? 0, -1, nameof(degree));
        Kernel = kernel;
        Code = KernelCode.Of(kernel);
        Degree = degree;
        this.scales = scales;
    }

    public IKernel Kernel { get; }

    public KernelCode Code { get; }

    public int? Degree { get; }

    /// <summary>Tells whether the equations hold at boundary nodes too.</summary>
    public bool OnBoundary { get; init; }

    public Precision Precision { get; init; } = Precision.Standard;

    public bool HasScales => scales is not null;

    public double[]? ScalesOf(PointSet centres)
    {
        double[]? given = scales?.Invoke(centres);
        if (given is not null && given.Length != centres.Count)
        {
            throw new InputException(
                $"There are {centres.Count} centres and {given.Length} scales. "
                    + "Give one for each of the points that the function receives."
            );
        }

        return given?.ToArray();
    }
}

/// <summary>These are the trial functions of all the fields: a kernel's translates and a polynomial.</summary>
internal sealed record GlobalTrials(KernelCode Kernel, PolynomialBasis Basis, Trial[] Fields);
