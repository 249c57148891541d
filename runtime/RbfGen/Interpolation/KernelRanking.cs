namespace RbfGen;

/// <summary>This is a kernel with its best parameters for some data.</summary>
/// <param name="Kernel">The kernel, with its shape parameter chosen.</param>
/// <param name="Smoothing">The smoothing, as given or as chosen.</param>
/// <param name="Error">
/// The root mean square of the leave-one-out errors. Infinite where the system is too ill-conditioned to tell.
/// </param>
public sealed record RankedKernel(IKernel Kernel, double Smoothing, double Error);

/// <summary>This class compares kernels on data by leave-one-out cross-validation.</summary>
public static class KernelRanking
{
    /// <summary>Returns the kernels from best to worst. Data of more than 1,500 points is judged on a sample.</summary>
    /// <param name="points">Where the values are known.</param>
    /// <param name="values">One for each point.</param>
    /// <param name="kernels">By default, SciPy's eight. A shape parameter is chosen, so any value may be given.</param>
    /// <param name="smoothing">The smoothing for all of them, unless the options ask for it to be chosen.</param>
    /// <param name="neighbors">Ranks local fits of this size.</param>
    /// <param name="options">The other choices of the fits.</param>
    public static IReadOnlyList<RankedKernel> Rank(
        PointSet points,
        double[] values,
        IEnumerable<IKernel>? kernels = null,
        double smoothing = 0,
        int? neighbors = null,
        FitOptions? options = null
    )
    {
        IKernel[] all =
        [
            .. kernels
                ??
                [
                    new Linear(),
                    new ThinPlate(),
                    new Cubic(),
                    new Quintic(),
                    new Gaussian(1),
                    new Multiquadric(1),
                    new InverseMultiquadric(1),
                    new InverseQuadratic(1),
                ],
        ];
        options ??= new();
        var monitor = new ProgressMonitor(options.Progress, options.Cancellation);
        return
        [
            .. all.Select(
                    (kernel, i) =>
                    {
                        FitPlan plan = FitPlanner.Plan(
                            points,
                            values,
                            1,
                            kernel,
                            null,
                            smoothing,
                            neighbors,
                            options with
                            {
                                AutoEpsilon = KernelShape.Of(kernel) is not null,
                                Progress = null,
                            }
                        );
                        double error =
                            new Tuner(plan.Problem, plan.Size, monitor).Error(
                                plan.Problem.Kernel,
                                1,
                                generalised: false
                            ) * plan.Problem.Range(0);
                        monitor.Report((i + 1.0) / all.Length);
                        return new RankedKernel(plan.Kernel, plan.Smoothing, error);
                    }
                )
                .OrderBy(ranked => ranked.Error),
        ];
    }
}
