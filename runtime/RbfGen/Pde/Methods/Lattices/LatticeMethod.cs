namespace RbfGen;

/// <summary>
/// This class solves Poisson's equation as a particular solution from cardinal splines on a lattice, plus a harmonic
/// part from another method.
/// </summary>
internal sealed class LatticeMethod(double? spacing, Method harmonic, LatticeOptions choices) : Method
{
    private const int MostForOneFit = 5000;

    /// <summary>
    /// A length that passes a whole number of steps by this share of one is that number, but for rounding.
    /// </summary>
    private const double StepRounding = 1e-9;

    /// <summary>A side is a multiple of the spacing if it is one within this share of a step.</summary>
    private const double MultipleTolerance = 1e-6;

    /// <summary>An axis has at least enough steps to extrapolate from, and few enough to count in an integer.</summary>
    private const double FewestSteps = 4,
        MostSteps = 1e9;

    internal override Capabilities Capabilities =>
        new(Features.Flat)
        {
            Orders = [2],
            Dimensions = [2, 3],
            Equations = "Poisson's equation, with a constant coefficient",
        };

    public static double? Checked(double? spacing)
    {
        if (spacing is not (null or (> 0 and < double.PositiveInfinity)))
        {
            throw new InputException("The spacing must be positive and finite.", nameof(spacing));
        }

        return spacing;
    }

    public override string ToString() => $"cardinal splines of order {choices.Order} and {harmonic}";

    internal override string? Objection(PosedProblem problem)
    {
        if (KnownEquation.Of(problem) is not { Kind: Equation.Poisson })
        {
            return KnownEquation.Unknown;
        }

        bool needsBox = choices.Extension is SourceExtension.Linear or SourceExtension.Inner;
        return needsBox && !BoxMethod.IsBox(problem.Nodes)
            ? $"needs a box for the extension {choices.Extension}"
            : null;
    }

    internal override Solution Solve(PosedProblem problem, SolveOptions options)
    {
        double lead = KnownEquation.Of(problem)!.Lead;
        (Grid lattice, double[] source) = Extended(problem, options.Cancellation);
        (IKernel kernel, PointSet centres, double[] weights) = CardinalSplines.ParticularSolution(
            lattice,
            Array.ConvertAll(source, value => value / lead),
            choices.Order,
            options.Cancellation
        );
        var code = KernelCode.Of(kernel);

        // The harmonic part takes what the particular solution leaves of each condition.
        Statement Remainder(Statement condition)
        {
            Op op = condition.Op.Part(new(problem.Fields[0]));
            return condition with
            {
                Data = p => (condition.Data?.Invoke(p) ?? 0) - Sum(code, centres, weights, p, op, options.Cancellation),
            };
        }

        PosedProblem homogeneous = problem with
        {
            Equations = [problem.Equations[0] with { Data = null }],
            Parts = [.. problem.Parts.Select(part => part.WithConditions(Remainder))],
        };
        Solution part = Suitability.Require(harmonic, homogeneous).Solve(homogeneous, options);
        return Solution.Of(
            problem,
            new SplitField(code, centres, weights, part.Model),
            part.Report with
            {
                Method = ToString(),
                ErrorBound = null,
                Warnings = [],
            }
        );
    }

    /// <summary>
    /// At one point the roles are exchanged, so that the lattice fills the vectors. A derivative then changes sign.
    /// </summary>
    private static double Sum(
        KernelCode kernel,
        PointSet centres,
        double[] weights,
        Point point,
        Op op,
        CancellationToken cancellation
    )
    {
        cancellation.ThrowIfCancellationRequested();
        using var column = new Dense<Real64>(centres.Count, 1);
        Op fixedHere = new(
            op.Terms.Select(term => new OpTerm(
                term.Derivative,
                term.At(point) * (1 - 2 * (term.Derivative.Order % 2)),
                null
            ))
        );
        Assembler<Real64>.Fill(
            new(kernel, new(centres, fixedHere), PointSet.FromRows([point.ToArray()])),
            column.All,
            cancellation: cancellation
        );
        return System.Numerics.Tensors.TensorPrimitives.Dot<double>(
            System.Runtime.InteropServices.MemoryMarshal.Cast<Real64, double>(column.All.Column(0)),
            weights
        );
    }

    /// <summary>Returns a lattice that covers the domain, and the source continued to all its points.</summary>
    private (Grid, double[]) Extended(PosedProblem problem, CancellationToken cancellation)
    {
        NodeSet nodes = problem.Nodes;
        Statement equation = problem.Equations[0];
        int[] axes = [.. Enumerable.Range(0, nodes.Dimension)];
        double[] lower = Array.ConvertAll(axes, axis => nodes.Domain?.Lower[axis] ?? nodes.Points.Lowest(axis));
        double[] sides = Array.ConvertAll(axes, axis =>
            nodes.Domain?.Upper[axis] - nodes.Domain?.Lower[axis] ?? nodes.Points.Extent(axis)
        );
        double h = spacing ?? sides[0] / Math.Max(FewestSteps, Math.Round(sides[0] / nodes.Spacings.Average()));
        Grid Widened(double rings)
        {
            double[] steps = Array.ConvertAll(sides, side =>
                Math.Min(MostSteps, Math.Ceiling(side / h - StepRounding) + 2 * rings)
            );
            double[] from = [.. lower.Select(x => x - rings * h)];
            double[] to = [.. lower.Zip(steps, (x, count) => x + (count - rings) * h)];
            return new(from, to, [.. steps.Select(count => (int)count + 1)]);
        }

        if (choices.Extension is SourceExtension.Fitted or SourceExtension.Formula)
        {
            Grid wide = Widened(Math.Ceiling((choices.Margin ?? sides.Max() / 4) / h - StepRounding));
            if (choices.Extension == SourceExtension.Formula)
            {
                return (wide, equation.Tabulate(wide.Points.At(new(0))));
            }

            return (wide, Fitted(nodes, equation, cancellation).Evaluate(wide.Points, cancellation: cancellation));
        }

        if (
            sides.Any(side =>
                Math.Round(side / h) < FewestSteps || Math.Abs(side / h - Math.Round(side / h)) > MultipleTolerance
            )
        )
        {
            throw new InputException(
                $"The extension {choices.Extension} needs a box whose sides are multiples of the spacing, and "
                    + "at least four of it. Change the spacing, or use a fit or the formula."
            );
        }

        int sampledRings = choices.Extension == SourceExtension.Linear ? 0 : -1;
        Grid sampled = Widened(sampledRings);
        return (Widened(sampledRings + 1), WithRing(equation.Tabulate(sampled.Points.At(new(0))), [.. sampled.Counts]));
    }

    /// <summary>
    /// Adds a ring round a grid's values. A point of it continues its grid line, and one at an edge or a corner is the
    /// mean of its neighbours in the ring.
    /// </summary>
    private static double[] WithRing(double[] values, int[] counts)
    {
        double At(int[] index)
        {
            int[] outside =
            [
                .. Enumerable.Range(0, counts.Length).Where(axis => index[axis] < 0 || index[axis] == counts[axis]),
            ];
            double Inwards(int axis, int steps)
            {
                int[] moved = [.. index];
                moved[axis] += index[axis] < 0 ? steps : -steps;
                return At(moved);
            }

            return outside switch
            {
                [] => values[LatticeTransform.Place(index, counts)],
                [var only] => 2 * Inwards(only, 1) - Inwards(only, 2),
                _ => outside.Average(axis => Inwards(axis, 1)),
            };
        }

        return [.. Quadrature.Product(counts.Select(count => Enumerable.Range(-1, count + 2))).Select(At)];
    }

    /// <summary>One global fit is smooth outside the domain, which local ones are not.</summary>
    private static Interpolant Fitted(NodeSet nodes, Statement equation, CancellationToken cancellation)
    {
        PointSet points = nodes.Count > MostForOneFit ? EvenSubset.Of(nodes, MostForOneFit) : nodes.Points;
        var options = new FitOptions { Method = FitMethod.Dense, Cancellation = cancellation };
        return Interpolant.Fit(
            points,
            equation.Tabulate(points.At(new(0))),
            new Polyharmonic(6 - nodes.Dimension),
            degree: 2,
            options: options
        );
    }
}
