namespace RbfGen;

/// <summary>This part saves and reads the entries that every fit has. docs/formats.md lists them.</summary>
internal sealed partial class SharedFit
{
    public void Write(ModelFile file)
    {
        WriteProblem(file, Plan.Problem);
        file.Put("method", (int)Plan.Fitter.Method);
        file.Put("size", Plan.Size);
        file.Put("frame.origin", Plan.Frame.Origin);
        file.Put<double>("frame.map", [.. Plan.Frame.Map?.Cast<double>() ?? []]);
        file.Put("rows.targets", Plan.Rows.Targets);
        file.Put("rows.shares", Plan.Rows.Shares);
        file.PutTexts("names", Plan.Names);
        file.PutTexts("warnings.data", Plan.Warnings);
        file.PutTexts("warnings.solver", Report.Warnings.Skip(Plan.Warnings.Length));
        file.PutTexts("solver", Report.Solver);
        file.Put("figures", Plan.Smoothing, Report.Residual, Report.ConditionEstimate);
        Plan.Fitter.Write(file, Plan, Model, Report);
    }

    /// <param name="file">The file, or its section for this fit.</param>
    /// <param name="supply">Gives a kernel that no loaded assembly declares.</param>
    /// <param name="custom">The user's way to fit, if the file may need one.</param>
    public static SharedFit Read(ModelFile file, Func<KernelDeclaration, IKernel?> supply, CustomFit? custom)
    {
        var method = (FitMethod)file.GetInt("method", (int)FitMethod.Dense, (int)FitMethod.Custom + 1);
        string solver = file.GetTexts("solver", 1)[0];
        Fitter fitter = Fitters.Named(method, custom)
            ?? throw file.Error(
                $"it was fitted by '{Table.Excerpt(solver)}', which is not part of RbfGen. "
                    + "Open it with the Load of that CustomFit."
            );
        IKernel kernel = file.GetKernel("", supply);
        FitProblem problem = ReadProblem(file, kernel, fitter);
        int[] targets = file.GetInRange("rows.targets", -1, problem.Points.Count);
        var rows = new RowMap(targets, file.GetFinite<double>("rows.shares", targets.Length), problem.Points.Count);
        string[] names = file.GetTexts("names");
        if (names.Length != 0 && names.Length != problem.Points.Dimension + problem.Columns)
        {
            throw file.OutOfRange("names");
        }

        double[] figures = file.Get<double>("figures", 3);
        var common = new FitPlan(
            kernel,
            problem,
            ReadFrame(file, problem.Points.Dimension),
            rows,
            fitter,
            Size: 0,
            Smoothing: figures[0],
            names,
            file.GetTexts("warnings.data")
        );
        FitPlan plan = fitter.ReadPlan(file, common);
        var report = new FitReport(method, solver, residual: figures[1], conditionEstimate: figures[2])
        {
            Iterations = file.Has("iterations") ? file.GetInt("iterations", 0) : 0,
        };
        return new(
            plan,
            fitter.ReadModel(file, plan),
            Complete(report.Warn(file.GetTexts("warnings.solver")), plan),
            new(null)
        );
    }

    private static void WriteProblem(ModelFile file, FitProblem problem)
    {
        file.PutKernel("", problem.Kernel);
        file.Put("dimension", problem.Points.Dimension);
        file.Put("columns", problem.Columns);
        file.Put("degree", problem.Degree);
        file.Put("sign", problem.Sign);
        file.Put("precision", (int)problem.Precision);
        file.PutPoints("points", problem.Points);
        file.Put("values", problem.Values);
        file.Put("smoothing", problem.Smoothing);
        file.Put("noise", problem.Noise);
        file.Put("derivatives", problem.Derivatives.Length);
        foreach ((int i, Functionals data) in problem.Derivatives.Index())
        {
            file.PutFunctionals($"derivatives{i}.", data);
        }

        if (problem.DerivativeSmoothing > 0)
        {
            file.RequireVersion(2);
            file.Put("derivatives.smoothing", problem.DerivativeSmoothing);
        }
    }

    private static FitProblem ReadProblem(ModelFile file, IKernel kernel, Fitter fitter)
    {
        double[] noise = file.GetFinite<double>("noise", file.GetInt("dimension", 1));
        double[] smoothing = file.GetFinite<double>("smoothing");
        int dimension = noise.Length;
        PointSet points =
            smoothing.Length == 0 ? PointSet.FromRows(new double[0, dimension]) : file.GetPoints("points", dimension);
        if (points.Count != smoothing.Length)
        {
            throw file.OutOfRange("smoothing");
        }

        // A fit with no values has derivative data.
        int groups = file.GetInt("derivatives", points.Count == 0 ? 1 : 0, fitter.MostDerivativeGroups + 1);
        int sign = file.GetInt("sign", -1, 2) < 0 ? -1 : 1;
        var problem = new FitProblem(
            KernelCode.Of(kernel),
            sign,
            file.GetInt("degree", -1, PolynomialBasis.MostTerms),
            points,
            smoothing,
            noise
        )
        {
            Columns = file.GetInt("columns", 1),
            Precision = (Precision)file.GetInt("precision", 0, (int)Precision.DoubleDouble + 1),
            Derivatives =
            [
                .. Enumerable.Range(0, groups).Select(i => file.GetFunctionals($"derivatives{i}.", dimension)),
            ],
            DerivativeSmoothing = file.Has("derivatives.smoothing")
                ? file.GetFinite<double>("derivatives.smoothing", 1)[0]
                : 0,
        };
        return problem with { Values = file.GetFinite<double>("values", (long)problem.Rows * problem.Columns) };
    }

    private static Frame ReadFrame(ModelFile file, int dimension)
    {
        if (file.GetFinite<double>("frame.map").Length == 0)
        {
            return new(file.GetFinite<double>("frame.origin", 0), null);
        }

        double[] entries = file.GetFinite<double>("frame.map", (long)dimension * dimension);
        var map = new double[dimension, dimension];
        System.Buffer.BlockCopy(entries, 0, map, 0, sizeof(double) * entries.Length);
        return new(file.GetFinite<double>("frame.origin", dimension), map);
    }
}
