namespace RbfGen;

/// <summary>This class solves a vector fit, in double-double where it must, and chooses its smoothing.</summary>
internal static class VectorFitter
{
    /// <summary>
    /// A smoothing is sought among these powers of ten of the largest entry, and then twice at half the step.
    /// </summary>
    private const int LowestDecade = -12,
        HighestDecade = 2;

    public static (Model[] Models, FitReport Report) Solve(VectorProblem problem, ProgressMonitor monitor)
    {
        (Model[] Models, FitReport Report)? fit = TrySolve<Real64>(problem, monitor);
        int bits = Real64.Bits;
        if (!DenseFitter.IsAccurate(fit?.Report) && problem.Rows <= DenseFitter.MostForDoubleDouble)
        {
            fit = TrySolve<Real128>(problem, monitor);
            bits = Real128.Bits;
        }

        (Model[] models, FitReport report) = fit ?? throw GlobalFitter.Singular(problem.Scalar);
        FitReport complete = report.Warn(problem.Warnings) with
        {
            PointCount = problem.Points.Count,
            SkippedRows = problem.SkippedRows,
        };
        return (
            models,
            GlobalSystem.Doubt(problem.Scalar, report, bits) is { } doubt ? complete.Warn(doubt) : complete
        );
    }

    /// <summary>Returns the factor on the problem's smoothing that gives the least leave-one-out error.</summary>
    public static double ChooseSmoothing(VectorProblem problem, ProgressMonitor monitor)
    {
        var quiet = new ProgressMonitor(null, monitor.Cancellation);
        double scale;
        using (var plain = new VectorSystem<Real64>(problem, quiet))
        {
            scale = plain.LargestEntry;
        }

        Dictionary<double, double> errors = [];
        void Try(double decade)
        {
            using var system = new VectorSystem<Real64>(problem.SmoothedBy(scale * Math.Pow(10, decade)), quiet);
            double error = system.IsSingular ? double.NaN : system.LeaveOneOutError(quiet);
            errors[decade] = double.IsNaN(error) ? double.PositiveInfinity : error;
            monitor.Report(errors.Count / (HighestDecade - LowestDecade + 5.0));
        }

        double Best() => errors.MinBy(tried => tried.Value).Key;
        for (int decade = LowestDecade; decade <= HighestDecade; decade++)
        {
            Try(decade);
        }

        foreach (double step in (double[])[0.5, 0.25])
        {
            double best = Best();
            Try(best - step);
            Try(best + step);
        }

        return scale * Math.Pow(10, Best());
    }

    private static (Model[] Models, FitReport Report)? TrySolve<T>(VectorProblem problem, ProgressMonitor monitor)
        where T : unmanaged, ILanes<T>
    {
        using var system = new VectorSystem<T>(problem, monitor);
        return system.IsSingular ? null : system.Solve(monitor.Cancellation);
    }
}
