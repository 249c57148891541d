using System.Numerics;
using System.Numerics.Tensors;
using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// Shift and invert. With A x + lambda B x = 0, the map y -> -B (A + sigma B)^-1 y has the eigenvalues 1 / (lambda -
/// sigma). It acts on the rows that hold the eigenvalue alone, so boundary rows are eliminated, and its vectors are
/// values, not weights.
/// </summary>
internal sealed class ModeSearch(Method method, int count, double near, SolveOptions options) : IDiscreteWork<Spectrum>
{
    /// <summary>
    /// A mode that is off by this share of its terms between the nodes is an artefact of collocation.
    /// </summary>
    private const double FalseResidual = 0.25;

    /// <summary>A double eigenvalue may split into a conjugate pair, by about the error of the method.</summary>
    private const double NearlyReal = 2e-3;

    public Spectrum Run<T>(Discretisation<T> space)
        where T : unmanaged, ILanes<T>
    {
        var system = new DiscreteSystem<T>(space);
        int[] active =
        [
            .. system
                .Blocks.Where(block => block.Statement.Op.Terms.Any(term => term.Derivative.Subject.Eigenvalues > 0))
                .SelectMany(block => Enumerable.Range(block.Start, block.Count)),
        ];

        // The value that was asked for may itself be an eigenvalue, as 0 is for a free body.
        double unit = Unit(system.Blocks, space.Problem.Nodes.Points.Diameter);
        double shift = near - 1e-3 * unit;
        using Solver<T> solver = Newton<T>.TryFactor(
            system,
            system.Jacobian([], (_, order) => order == 0 ? 1 : shift),
            new(options.Progress, options.Cancellation, 0, 0.5)
        ) ?? throw Newton<T>.Singular(system);
        T[] Inverse(double[] y)
        {
            var rows = new T[system.Rows];
            active.Index().ToList().ForEach(row => rows[row.Item] = y[row.Index]);
            return solver.Solve(rows)[..system.Size];
        }

        var arnoldi = new Arnoldi(
            y => system.Apply(1, Inverse(y)) is var image ? Array.ConvertAll(active, row => -image[row].Uniform) : [],
            active.Length,
            Math.Min(count + 1, 8),
            options.Cancellation
        );
        var report = new SolveReport(
            method.ToString()!,
            solver.Name + " and Arnoldi",
            system.Size,
            solver.EstimateCondition()
        )
        {
            Factorisations = 1,
        };
        for (int wanted = count + 2; ; wanted *= 2)
        {
            RitzPair[] pairs = arnoldi.Largest(wanted, 1e-10, 20 * wanted + 200);
            List<Mode> modes = [];
            List<(Complex Value, T[] X)> kept = [];
            int dropped = 0;
            foreach (
                (Complex value, T[] real, T[]? imaginary) in pairs
                    .TakeWhile(pair => pair.Residual < 1e-6)
                    .Where(pair => pair.Value.Magnitude > 0)
                    .SelectMany(pair => Unfolded(shift + 1 / pair.Value, unit, pair, Inverse))
                    .OrderBy(each => (each.Value - near).Magnitude)
                    .TakeWhile(_ => modes.Count < count)
            )
            {
                Mode? mode =
                    imaginary is null || options.ComplexModes
                        ? Judged(system, value, real, imaginary, kept, report)
                        : null;
                modes.AddRange(mode is null ? [] : [mode]);
                dropped += mode is null ? 1 : 0;
            }

            if (modes.Count == count)
            {
                SolveReport worst = modes.MaxBy(mode => mode.Shape.Report.ResidualBetweenNodes)!.Shape.Report;
                return new(
                    [.. modes.OrderBy(mode => mode.Eigenvalue).ThenBy(mode => mode.ImaginaryPart)],
                    worst.Warn(
                        dropped == 0
                            ? []
                            :
                            [
                                $"{dropped} mode(s) were left out, as complex or as not holding between the "
                                    + "nodes. If the operator is not self-adjoint, set ComplexModes.",
                            ]
                    )
                );
            }

            if (wanted >= Math.Min(active.Length, 2 * count + 12))
            {
                throw new SolveException(
                    Invariant(
                        $"Only {modes.Count} of the {modes.Count + dropped} modes nearest to {near} are sound: the others are complex, or do not hold between the nodes. "
                    )
                        + (
                            Math.ScaleB(report.ConditionEstimate, -T.Bits) > 1
                                ? Invariant(
                                    $"The condition number is {report.ConditionEstimate:0e+0}, so the spectrum is noise. Use a larger epsilon, or double-double."
                                )
                                : "Use more nodes or ask for fewer modes. "
                                    + "If the operator is not self-adjoint, set ComplexModes."
                        )
                );
            }
        }
    }

    /// <summary>The size that an eigenvalue has when a mode is as wide as the domain.</summary>
    private static double Unit(RowBlock[] blocks, double diameter) =>
        blocks
            .Select(block =>
                block.Statement.Op.Terms.ToLookup(
                    term => term.Derivative.Subject.Eigenvalues,
                    term => Math.Abs(term.At(block.Points[block.Count / 2])) / Math.Pow(diameter, term.Derivative.Order)
                )
            )
            .Select(sizes => sizes[0].Sum() / sizes[1].Sum())
            .Where(double.IsNormal)
            .DefaultIfEmpty(1)
            .Min();

    private static IEnumerable<(Complex Value, T[] Real, T[]? Imaginary)> Unfolded<T>(
        Complex value,
        double unit,
        RitzPair pair,
        Func<double[], T[]> inverse
    )
        where T : unmanaged, ILanes<T>
    {
        if (pair.Value.Imaginary == 0)
        {
            return [(value, inverse(pair.Real), null)];
        }

        if (Math.Abs(value.Imaginary) <= NearlyReal * Math.Max(value.Magnitude, 1e-3 * unit))
        {
            return [(value.Real, inverse(pair.Real), null), (value.Real, inverse(pair.Imaginary), null)];
        }

        return
        [
            (value, inverse(pair.Real), inverse(pair.Imaginary)),
            (Complex.Conjugate(value), inverse(pair.Real), inverse([.. pair.Imaginary.Select(each => -each)])),
        ];
    }

    /// <summary>
    /// The mode, normalised, and orthogonal to others of the same eigenvalue; or null if it is false.
    /// </summary>
    private static Mode? Judged<T>(
        DiscreteSystem<T> system,
        Complex value,
        T[] real,
        T[]? imaginary,
        List<(Complex Value, T[] X)> kept,
        SolveReport report
    )
        where T : unmanaged, ILanes<T>
    {
        PosedProblem problem = system.Space.Problem;
        NodeSet nodes = system.Space.Problem.Nodes;
        double[] weights =
        [
            .. problem.Fields.SelectMany(_ =>
                nodes.CanIntegrate ? nodes.Weights() : Enumerable.Repeat(1.0 / nodes.Count, nodes.Count)
            ),
        ];
        double Inner(T[] a, T[] b) =>
            TensorPrimitives.Dot<double>([.. system.Values(a).Zip(weights, (u, w) => u * w)], system.Values(b));
        foreach (
            (Complex _, T[] twin) in kept.Where(other =>
                imaginary is null && (other.Value - value).Magnitude <= 1e-4 * value.Magnitude
            )
        )
        {
            real = real.Plus(-Inner(real, twin), twin);
        }

        double factor = Math.CopySign(
            1 / Math.Sqrt(Inner(real, real) + (imaginary is null ? 0 : Inner(imaginary, imaginary))),
            TensorPrimitives.MaxMagnitude<double>(system.Values(real))
        );
        SolveReport own = report;
        Solution Shape(T[] x) => Solution.Of(system.Space, new T[x.Length].Add(factor, x), 0, _ => own);
        if (!double.IsFinite(factor))
        {
            return null;
        }

        Solution shape = Shape(real);
        Solution? other = imaginary is null ? null : Shape(imaginary);
        var inspection = new Inspection(problem, shape, value.Real, other is null ? null : (value.Imaginary, other))
        {
            IsWeak = system.Space.Testing == Testing.Weak,
        };
        own = inspection.Complete(system.Space.Complete(report, inspection), T.Bits);
        bool isSound = inspection.IsWeak || own.ResidualBetweenNodes < FalseResidual;
        kept.AddRange(isSound ? [(value, new T[real.Length].Add(factor, real))] : []);
        return isSound ? new(value.Real, value.Imaginary, shape, other) : null;
    }
}
