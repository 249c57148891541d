namespace RbfGen;

/// <summary>This holds everything that a fit is, before it is solved.</summary>
/// <param name="Kernel">The kernel, with any chosen shape parameter.</param>
/// <param name="Problem">The distinct points.</param>
/// <param name="Frame">The kernel's coordinates.</param>
/// <param name="Rows">The user's rows.</param>
/// <param name="Fitter">The way to fit it.</param>
/// <param name="Size">The neighbourhood of a local method, or 0.</param>
/// <param name="Smoothing">The single smoothing, or the factor of those for each point.</param>
/// <param name="Names">The names of the coordinates and the values.</param>
/// <param name="Warnings">What was noticed in the data.</param>
internal sealed record FitPlan(
    IKernel Kernel,
    FitProblem Problem,
    Frame Frame,
    RowMap Rows,
    Fitter Fitter,
    int Size,
    double Smoothing,
    string[] Names,
    string[] Warnings
);
