namespace RbfGen;

/// <summary>
/// This is the interpolant of a kernel that is too flat to have weights in any precision. It keeps the values, and
/// solves for them again when it is first evaluated.
/// </summary>
internal sealed class FlatModel(FitProblem problem) : Model
{
    /// <summary>Few factorisations are kept, since those of 300 points take 40 MB each.</summary>
    private const int MostKept = 3;

    private const int ReportStep = 256;

    private readonly int[] all = [.. Enumerable.Range(0, problem.Points.Count)];

    /// <summary>The system for each interval of the kernel's series. It has room for one target at a time.</summary>
    private readonly Dictionary<int, FlatStencil> systems = [];
    private readonly Lock gate = new();

    public static FlatModel Read(
        ModelFile file,
        string prefix,
        KernelCode kernel,
        PointSet points,
        int degree,
        int columns
    )
    {
        var problem = new FitProblem(kernel, 1, degree, points, [], Frame.Plain.Noise(points))
        {
            Columns = columns,
            Values = file.GetFinite<double>(prefix + "flat.values", (long)points.Count * columns),
        };
        if (!FlatStencil.Takes(problem, points.Count))
        {
            throw file.OutOfRange(prefix + "flat.values");
        }

        return new(problem);
    }

    public override void Write(ModelFile file, string prefix)
    {
        file.RequireVersion(2);
        file.Put(prefix + "flat.values", problem.Values);
    }

    public override double[] Evaluate(Functionals targets, ProgressMonitor monitor)
    {
        problem.Kernel.RequireOrder(targets.Op);
        var results = new double[targets.Count * problem.Columns];

        var functional = new FlatFunctional(targets);
        var values = new double[problem.Columns];
        double diameter = all.Max(i => Farthest(problem.Points, i));
        IEnumerable<IGrouping<int, int>> groups = Enumerable
            .Range(0, targets.Count)
            .GroupBy(i => KernelTails.Interval(Math.Max(diameter, Farthest(targets.Points, i))));
        int done = 0;
        foreach (IGrouping<int, int> group in groups)
        {
            foreach (int i in group)
            {
                if (!TryEvaluate(group.Key, functional.At(i), values))
                {
                    throw new InputException(
                        $"The kernel {problem.Kernel} is so flat that its fit cannot be evaluated accurately at "
                            + $"{(targets.Origins ?? targets.Points)[i]}. "
                            + "Evaluate nearer the data, or use a larger epsilon."
                    );
                }

                for (int column = 0; column < values.Length; column++)
                {
                    results[column * targets.Count + i] = values[column];
                }

                if (++done % ReportStep == 0)
                {
                    monitor.Report((double)done / targets.Count);
                }
            }
        }

        return results;
    }

    private bool TryEvaluate(int interval, FlatFunctional functional, double[] values)
    {
        lock (gate)
        {
            if (!systems.TryGetValue(interval, out FlatStencil? system))
            {
                if (systems.Count == MostKept)
                {
                    systems.Remove(systems.Keys.Max());
                }

                system = new(problem, all.Length);
                system.Use(all, KernelTails.Inside(interval));
                systems[interval] = system;
            }

            return system.TryEvaluate(functional, values);
        }
    }

    private double Farthest(PointSet targets, int index) =>
        all.Max(j => targets.SquaredDistance(index, problem.Points, j));
}
