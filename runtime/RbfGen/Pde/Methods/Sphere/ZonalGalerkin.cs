using static System.FormattableString;

namespace RbfGen;

/// <summary>This is Galerkin's method on the sphere, whose matrix comes from Legendre coefficients.</summary>
internal sealed class ZonalGalerkin(IKernel kernel, Func<int, double>? symbol, double? capAngle, int maxDegree)
    : ZonalMethod
{
    private const int MostIterations = 1500;

    /// <summary>Conjugate gradients stop at this residual unless the user's solver gives another.</summary>
    private const double UsualTolerance = 1e-7;

    internal override Capabilities Capabilities => base.Capabilities with { Dimensions = [3] };

    public override string ToString() => $"Galerkin with {KernelCode.Of(kernel)}";

    protected override Solution Solve(
        PosedProblem problem,
        Op op,
        Func<PointSet, double[]> source,
        SolveOptions options
    )
    {
        PointSet nodes = problem.Nodes.Points;
        KernelCode code = KernelCode.Of(kernel);
        var monitor = new ProgressMonitor(options.Progress, options.Cancellation);

        // Laplace-Beltrami multiplies the harmonics of degree l by -l (l + 1).
        double OfOperator(int l) =>
            op.Terms.Sum(term => term.Constant * Math.Pow(-l * (l + 1.0), term.Derivative.Beltramis));
        double[] symbols =
        [
            .. Enumerable.Range(0, maxDegree + 1).Select(l => (symbol?.Invoke(l) ?? 1) * OfOperator(l)),
        ];
        if (!symbols.All(double.IsFinite) || !symbols.All(value => value * Math.Sign(symbols[0]) > 0))
        {
            throw new InputException(
                "Galerkin's method needs a symbol that is finite, never 0 and of one sign. "
                    + "Add a multiple of the identity, or use Method.Kansa."
            );
        }

        double sign = Math.Sign(symbols[0]);
        Memory.Require(
            8.0 * nodes.Count * nodes.Count,
            $"Galerkin's method on {nodes.Count} nodes",
            "Use fewer nodes, or Method.RbfFd."
        );
        using var matrix = new Dense<Real64>(nodes.Count, nodes.Count);
        KernelCode stiffness = KernelCode.Of(Sphere.Stiffness(kernel, l => sign * symbols[l], maxDegree));
        Assembler<Real64>.Fill(
            new(stiffness, new(nodes, Op.Identity), nodes),
            matrix.All,
            lowerOnly: true,
            options.Cancellation
        );

        (PointSet places, double[] areas) = Sphere.GaussRule(2 * maxDegree);
        double[] weighted = [.. source(places).Zip(areas, (value, area) => sign * value * area)];
        double[] load = kernel.Sum(
            Op.Identity,
            nodes,
            places,
            weighted,
            options: new() { Method = SumMethod.Direct },
            cancellation: options.Cancellation
        );
        (double[] weights, SolveReport report) = capAngle is { } angle
            ? Iterated(matrix.All, nodes, load, angle, options)
            : Factored(matrix.All, load, monitor);

        Functionals[] groups = [new(nodes, Op.Identity)];
        var expansion = new Expansion<Real64>(
            code,
            groups,
            Numbers.FromDoubles<Real64>(weights),
            PolynomialBasis.For(nodes, -1, dropsFlatDirections: false, Frame.Plain.Noise(nodes)),
            [],
            1
        );
        var solution = Solution.Of(problem, new GlobalField(code, groups, -1, expansion), report);

        // With a symbol, the equation is not the whole of what was solved, so its residual would mean nothing.
        return symbol is null ? solution : solution.With(report);
    }

    internal static SolveException Singular() =>
        new(
            "The Galerkin matrix is singular to working precision: some nodes are too close for so smooth a "
                + "kernel. Use a rougher kernel, a smaller support, or a higher maxDegree."
        );

    private (double[], SolveReport) Factored(Block<Real64> matrix, double[] load, ProgressMonitor monitor)
    {
        if (Cholesky<Real64>.Of(matrix, monitor) is not { } factors)
        {
            throw Singular();
        }

        return (
            Numbers.ToDoubles(factors.Solve(Numbers.AsReal(load))),
            new(ToString(), factors.Name, load.Length, factors.EstimateCondition())
        );
    }

    private (double[], SolveReport) Iterated(
        Block<Real64> matrix,
        PointSet nodes,
        double[] load,
        double angle,
        SolveOptions options
    )
    {
        matrix.Mirror();
        using CapSchwarz? caps = angle > 0 ? new(matrix, nodes, angle, options.Cancellation) : null;
        void Multiply(double[] x, double[] y)
        {
            Array.Clear(y);
            matrix.Transposed.AddTimes(
                Numbers.AsReal(x),
                System.Runtime.InteropServices.MemoryMarshal.Cast<double, Real64>(y.AsSpan())
            );
        }

        double tolerance = options.Solver?.Tolerance ?? UsualTolerance;
        var weights = new double[load.Length];
        (int iterations, double residual) = new Krylov(
            Multiply,
            caps is null ? Krylov.Unchanged : caps.Apply,
            tolerance,
            MostIterations,
            options.Cancellation
        ).ConjugateGradients(load, weights);
        if (!double.IsFinite(residual))
        {
            throw Singular();
        }

        var report = new SolveReport(
            ToString(),
            "conjugate gradients" + (caps is null ? "" : " with " + caps.Name),
            load.Length,
            1
        )
        {
            Iterations = iterations,
            Residual = residual,
        };
        return (
            weights,
            residual <= tolerance
                ? report
                : report.Warn(
                    Invariant($"Conjugate gradients stopped at a residual of {residual:0e+0}, above the ")
                        + "tolerance. Use larger caps."
                )
        );
    }
}
