namespace RbfGen;

/// <summary>Saving and loading. docs/formats.md lists the entries.</summary>
internal sealed partial class SharedFit
{
    public void Write(ModelFile file)
    {
        FitProblem problem = Plan.Problem;
        file.PutKernel("", problem.Kernel);
        foreach ((string name, int value) in new[]
        {
            ("dimension", problem.Points.Dimension), ("columns", problem.Columns), ("degree", problem.Degree), ("sign", problem.Sign),
            ("method", (int)Plan.Method), ("precision", (int)problem.Precision), ("size", Plan.Size), ("derivatives", problem.Derivatives.Length),
        })
        {
            file.Put(name, value);
        }

        file.Put("frame.origin", Plan.Frame.Origin);
        file.Put<double>("frame.map", [.. Plan.Frame.Map?.Cast<double>() ?? []]);
        file.PutPoints("points", problem.Points);
        file.Put("values", problem.Values);
        file.Put("smoothing", problem.Smoothing);
        file.Put("noise", problem.Noise);
        file.Put("rows.targets", Plan.Rows.Targets);
        file.Put("rows.shares", Plan.Rows.Shares);
        file.PutTexts("names", Plan.Names);
        file.PutTexts("warnings.data", Plan.Warnings);
        file.PutTexts("warnings.solver", Report.Warnings.Skip(Plan.Warnings.Length));
        file.PutTexts("solver", Report.Solver);
        file.Put("figures", Plan.Smoothing, Report.Residual, Report.ConditionEstimate);
        if (Plan.Method == FitMethod.Iterative)
        {
            file.Put("tolerance", problem.Tolerance);
            file.Put("iterations", Report.Iterations);
        }

        if (Plan.Method == FitMethod.Multiscale)
        {
            file.PutGroups("", ((IExpansion)Model).Groups);
        }

        if (problem.DerivativeSmoothing > 0)
        {
            file.RequireVersion(2);
            file.Put("derivatives.smoothing", problem.DerivativeSmoothing);
        }

        if (problem.Centres is not null)
        {
            file.PutPoints("centres", problem.Centres);
        }

        foreach ((int i, Functionals data) in problem.Derivatives.Index())
        {
            file.PutFunctionals($"derivatives{i}.", data);
        }

        Model.Write(file, "");
    }

    public static SharedFit Read(ModelFile file, Func<KernelDeclaration, IKernel?> supply)
    {
        FitPlan plan = ReadPlan(file, supply);
        FitProblem problem = plan.Problem;
        double[] figures = file.Get<double>("figures", 3);
        Model model = plan.Method switch
        {
            FitMethod.Neighbors => new NeighbourModel(problem, plan.Size),
            FitMethod.PartitionOfUnity => PartitionModel.Read(file, problem, plan.Size),
            FitMethod.Multiscale => Expansions.Read(file, "", problem, file.GetGroups("", problem.Points.Dimension)),
            _ => Expansions.Read(file, "", problem, problem.Centres is null ? problem.Groups : [new(problem.Centres, Op.Identity)]),
        };
        FitReport report = new FitReport(plan.Method, file.GetTexts("solver", 1)[0], figures[1], figures[2]) { Iterations = plan.Method == FitMethod.Iterative ? file.GetInt("iterations", 0) : 0 }
            .Warn(file.GetTexts("warnings.solver"));
        return new(plan with { Smoothing = figures[0] }, model, Complete(report, plan), new(null));
    }

    private static FitPlan ReadPlan(ModelFile file, Func<KernelDeclaration, IKernel?> supply)
    {
        IKernel kernel = file.GetKernel("", supply);
        double[] noise = file.GetFinite<double>("noise", file.GetInt("dimension", 1)), smoothing = file.GetFinite<double>("smoothing"), entries = file.GetFinite<double>("frame.map");
        int dimension = noise.Length, columns = file.GetInt("columns", 1), count = smoothing.Length;
        double[,]? map = entries.Length == 0 ? null : entries.Length == (long)dimension * dimension ? new double[dimension, dimension] : throw file.OutOfRange("frame.map");
        System.Buffer.BlockCopy(entries, 0, (Array?)map ?? entries, 0, 8 * entries.Length);

        var method = (FitMethod)file.GetInt("method", (int)FitMethod.Dense, (int)FitMethod.Multiscale + 1);
        PointSet points = count == 0 ? PointSet.FromRows(new double[0, dimension]) : file.GetPoints("points", dimension);
        bool local = method is FitMethod.Neighbors or FitMethod.PartitionOfUnity;
        var problem = new FitProblem(KernelCode.Of(kernel), file.GetInt("sign", -1, 2) | 1, file.GetInt("degree", -1, PolynomialBasis.MostTerms), points, smoothing, noise)
        {
            Columns = columns,
            DerivativeSmoothing = file.Has("derivatives.smoothing") ? file.GetFinite<double>("derivatives.smoothing", 1)[0] : 0,
            Scales = file.Has("scales") && method == FitMethod.Dense ? file.GetFinite<double>("scales", count) : null,
            Tolerance = method != FitMethod.Iterative ? 0 : file.GetFinite<double>("tolerance", 1)[0] is var tolerance and > 0 and < 1 ? tolerance : throw file.OutOfRange("tolerance"),
            Precision = (Precision)file.GetInt("precision", 0, (int)Precision.DoubleDouble + 1),
            Centres = method == FitMethod.LeastSquares ? file.GetPoints("centres", dimension) : null,
            Derivatives = [.. Enumerable.Range(0, file.GetInt("derivatives", count == 0 ? 1 : 0, local ? 1 : 100_000)).Select(i => file.GetFunctionals($"derivatives{i}.", dimension))],
        };
        int[] targets = points.Count == count ? file.GetInRange("rows.targets", -1, count) : throw file.OutOfRange("smoothing");
        return new(
            kernel,
            problem with { Values = file.GetFinite<double>("values", (long)problem.Rows * columns) },
            new(file.GetFinite<double>("frame.origin", map is null ? 0 : dimension), map),
            new(targets, file.GetFinite<double>("rows.shares", targets.Length), count),
            method,
            local ? file.GetInt("size", (int)Math.Clamp(PolynomialBasis.Terms(dimension, problem.Degree), 1, int.MaxValue), count + 1) : 0,
            0,
            file.GetTexts("names") is var names && (names.Length == 0 || names.Length == dimension + columns) ? names : throw file.OutOfRange("names"),
            file.GetTexts("warnings.data"));
    }
}
