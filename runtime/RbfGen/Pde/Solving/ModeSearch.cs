using System.Numerics;
using System.Numerics.Tensors;
using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// This class finds eigenvalues by shift and invert. With A x + lambda B x = 0, the map y -> -B (A + sigma B)^-1 y has
/// the eigenvalues 1 / (lambda - sigma). It acts on the rows that hold the eigenvalue alone, so boundary rows are
/// eliminated, and its vectors are values, not weights.
/// </summary>
internal sealed class ModeSearch(Method method, int count, double near, SolveOptions options) : IDiscreteWork<Spectrum>
{
    /// <summary>
    /// A mode that is off by this share of its terms between the nodes is an artefact of collocation.
    /// </summary>
    private const double FalseResidual = 0.25;

    /// <summary>A double eigenvalue may split into a conjugate pair, by about the error of the method.</summary>
    private const double NearlyReal = 2e-3;

    /// <summary>The shift stands off from the wanted value by this share of an eigenvalue's usual size.</summary>
    private const double StandOff = 1e-3;

    /// <summary>
    /// Arnoldi's method aims at the first residual. A pair that has not reached the second is not used.
    /// </summary>
    private const double WantedResidual = 1e-10,
        UsableResidual = 1e-6;

    /// <summary>
    /// Arnoldi's method starts from up to this many vectors, and so finds eigenvalues that are repeated as often.
    /// </summary>
    private const int WidestBlock = 8;

    /// <summary>Its basis may hold this many vectors for each wanted pair, and this many more.</summary>
    private const int VectorsPerPair = 20,
        SpareVectors = 200;

    /// <summary>The search ends once it has tried twice the wanted pairs, and this many more.</summary>
    private const int SparePairs = 12;

    /// <summary>Eigenvalues that agree to this share are one, split by the discretisation.</summary>
    private const double SameEigenvalue = 1e-4;

    public Spectrum Run<T>(Discretisation<T> space)
        where T : unmanaged, ILanes<T>
    {
        var system = new DiscreteSystem<T>(space);
        int[] active = [.. system.BlocksWithMass.SelectMany(block => Enumerable.Range(block.Start, block.Count))];

        // The value that was asked for may itself be an eigenvalue, as 0 is for a free body.
        double unit = Unit(system.Blocks, space.Problem.Nodes.Points.Diameter);
        double shift = near - StandOff * unit;
        Summand<T>[] shifted = system.Jacobian([], (_, order) => order == 0 ? 1 : shift);
        using Solver<T> solver = Newton<T>.TryFactor(
            system,
            shifted,
            new(options.Progress, options.Cancellation, 0, 0.5)
        ) ?? throw Newton<T>.Singular(system);

        // (A + sigma B)^-1 y
        T[] Inverse(double[] y)
        {
            var rows = new T[system.Rows];
            for (int i = 0; i < active.Length; i++)
            {
                rows[active[i]] = y[i];
            }

            return solver.Solve(rows)[..system.Size];
        }

        // -B (A + sigma B)^-1 y
        double[] Map(double[] y)
        {
            T[] image = system.Apply(1, Inverse(y));
            return Array.ConvertAll(active, row => -image[row].Uniform);
        }

        var arnoldi = new Arnoldi(Map, active.Length, Math.Min(count + 1, WidestBlock), options.Cancellation);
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
            RitzPair[] pairs = arnoldi.Largest(wanted, WantedResidual, VectorsPerPair * wanted + SpareVectors);
            var candidates = pairs
                .TakeWhile(pair => pair.Residual < UsableResidual)
                .Where(pair => pair.Value.Magnitude > 0)
                .SelectMany(pair => Unfolded(shift + 1 / pair.Value, unit, pair, Inverse));
            (List<Mode> modes, int dropped) = NearestSound(system, candidates, report);
            if (modes.Count == count)
            {
                return SpectrumOf(modes, dropped);
            }

            if (wanted >= Math.Min(active.Length, 2 * count + SparePairs))
            {
                throw TooFew(modes.Count, dropped, report.ConditionEstimate, T.Bits);
            }
        }
    }

    private (List<Mode> Modes, int Dropped) NearestSound<T>(
        DiscreteSystem<T> system,
        IEnumerable<(Complex Value, T[] Real, T[]? Imaginary)> candidates,
        SolveReport report
    )
        where T : unmanaged, ILanes<T>
    {
        List<Mode> modes = [];
        List<(Complex Value, T[] X)> kept = [];
        int dropped = 0;
        foreach (
            (Complex value, T[] real, T[]? imaginary) in candidates.OrderBy(candidate =>
                (candidate.Value - near).Magnitude
            )
        )
        {
            if (modes.Count == count)
            {
                break;
            }

            bool isWanted = imaginary is null || options.ComplexModes;
            if (isWanted && Judged(system, value, real, imaginary, kept, report) is { } mode)
            {
                modes.Add(mode);
            }
            else
            {
                dropped++;
            }
        }

        return (modes, dropped);
    }

    private static Spectrum SpectrumOf(List<Mode> modes, int dropped)
    {
        SolveReport worst = modes.MaxBy(mode => mode.Shape.Report.ResidualBetweenNodes)!.Shape.Report;
        if (dropped > 0)
        {
            worst = worst.Warn([
                $"{dropped} mode(s) were left out, as complex or as not holding between the nodes. "
                    + "If the operator is not self-adjoint, set ComplexModes.",
            ]);
        }

        return new([.. modes.OrderBy(mode => mode.Eigenvalue).ThenBy(mode => mode.ImaginaryPart)], worst);
    }

    private SolveException TooFew(int sound, int dropped, double condition, int bits)
    {
        string found =
            Invariant($"Only {sound} of the {sound + dropped} modes nearest to {near} are sound: the others are ")
            + "complex, or do not hold between the nodes.";
        if (Math.ScaleB(condition, -bits) > 1)
        {
            return new(
                Invariant($"{found} The condition number is {condition:0e+0}, so the spectrum is noise. ")
                    + "Use a larger epsilon, or double-double."
            );
        }

        return new(
            $"{found} Use more nodes or ask for fewer modes. If the operator is not self-adjoint, set ComplexModes."
        );
    }

    /// <summary>Returns the size that an eigenvalue has when a mode is as wide as the domain.</summary>
    private static double Unit(RowBlock[] blocks, double diameter)
    {
        double Ratio(RowBlock block)
        {
            double Size(int eigenvalues) =>
                block
                    .Statement.Op.Terms.Where(term => term.Derivative.Subject.Eigenvalues == eigenvalues)
                    .Sum(term =>
                        Math.Abs(term.At(block.Points[block.Count / 2])) / Math.Pow(diameter, term.Derivative.Order)
                    );
            return Size(0) / Size(1);
        }

        return blocks.Select(Ratio).Where(double.IsNormal).DefaultIfEmpty(1).Min();
    }

    /// <summary>
    /// Turns a Ritz pair into modes: one that is real, two real ones that rounding has coupled, or two conjugates.
    /// </summary>
    private static IEnumerable<(Complex Value, T[] Real, T[]? Imaginary)> Unfolded<T>(
        Complex value,
        double unit,
        RitzPair pair,
        Func<double[], T[]> inverse
    )
        where T : unmanaged, ILanes<T>
    {
        T[] real = inverse(pair.Real);
        if (pair.Value.Imaginary == 0)
        {
            return [(value, real, null)];
        }

        T[] imaginary = inverse(pair.Imaginary);
        if (Math.Abs(value.Imaginary) <= NearlyReal * Math.Max(value.Magnitude, StandOff * unit))
        {
            return [(value.Real, real, null), (value.Real, imaginary, null)];
        }

        return
        [
            (value, real, imaginary),
            (Complex.Conjugate(value), real, Array.ConvertAll(imaginary, entry => -entry)),
        ];
    }

    /// <summary>
    /// Returns the mode, normalised, and orthogonal to others of the same eigenvalue; or null if it is false.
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
        NodeSet nodes = problem.Nodes;
        double[] nodeWeights = nodes.CanIntegrate
            ? nodes.Weights()
            : [.. Enumerable.Repeat(1.0 / nodes.Count, nodes.Count)];
        double[] weights = [.. problem.Fields.SelectMany(_ => nodeWeights)];
        double Inner(T[] a, T[] b) =>
            TensorPrimitives.Dot<double>([.. system.Values(a).Zip(weights, (u, w) => u * w)], system.Values(b));

        foreach ((Complex twinValue, T[] twin) in kept)
        {
            if (imaginary is null && (twinValue - value).Magnitude <= SameEigenvalue * value.Magnitude)
            {
                real = real.Plus(-Inner(real, twin), twin);
            }
        }

        // The mode gets the norm 1, and the sign that makes its largest value positive.
        double squaredNorm = Inner(real, real) + (imaginary is null ? 0 : Inner(imaginary, imaginary));
        double factor = Math.CopySign(
            1 / Math.Sqrt(squaredNorm),
            TensorPrimitives.MaxMagnitude<double>(system.Values(real))
        );
        if (!double.IsFinite(factor))
        {
            return null;
        }

        // The shapes read their report late, since it is measured on them.
        SolveReport own = report;
        Solution Shape(T[] x) => Solution.Of(system.Space, new T[x.Length].Add(factor, x), 0, _ => own);
        Solution shape = Shape(real);
        Solution? other = imaginary is null ? null : Shape(imaginary);
        var inspection = new Inspection(problem, shape, value.Real, other is null ? null : (value.Imaginary, other))
        {
            IsWeak = system.Space.Testing == Testing.Weak,
        };
        own = inspection.Complete(system.Space.Complete(report, inspection), T.Bits);
        bool isSound = inspection.IsWeak || own.ResidualBetweenNodes < FalseResidual;
        if (!isSound)
        {
            return null;
        }

        kept.Add((value, new T[real.Length].Add(factor, real)));
        return new(value.Real, value.Imaginary, shape, other);
    }
}
