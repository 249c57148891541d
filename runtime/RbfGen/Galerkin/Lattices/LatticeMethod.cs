namespace RbfGen;

/// <summary>How a source is given values on a lattice that reaches past the domain.</summary>
public enum SourceExtension
{
    /// <summary>A polyharmonic spline is fitted to it at the nodes.</summary>
    Fitted,

    /// <summary>Its own formula, which must be smooth outside the domain too.</summary>
    Formula,

    /// <summary>In a box: one ring of points outside, by linear extrapolation.</summary>
    Linear,

    /// <summary>In a box: only inner points are sampled, and the boundary is that ring. It suits a source that has a spike on the boundary.</summary>
    Inner,
}

/// <summary>The less common choices of <see cref="Method.Lattice"/>.</summary>
public sealed record LatticeOptions
{
    /// <summary>How the source is extended.</summary>
    public SourceExtension Extension { get; init; }

    /// <summary>For a fit or a formula, how far the lattice reaches past the domain's box. The full order needs a fixed width; by default it is a quarter of the longest side.</summary>
    public double? Margin { get; init; }

    /// <summary>3 or 4. The error falls as the spacing to the power 2 Order - 2.</summary>
    public int Order { get; init; } = 3;
}

public abstract partial class Method
{
    /// <summary>Poisson's equation in 2-D or 3-D, as a particular solution from <see cref="CardinalSplines"/> plus a harmonic part.</summary>
    /// <param name="spacing">Of the lattice. By default, the nodes' mean spacing.</param>
    /// <param name="harmonic">Any method for the harmonic part, such as <see cref="BoxDifferences"/>. By default, <see cref="FundamentalSolutions"/>.</param>
    /// <param name="options">The other choices.</param>
    public static Method Lattice(double? spacing = null, Method? harmonic = null, LatticeOptions? options = null) =>
        (options ??= new()) is { Order: 3 or 4, Margin: null or (>= 0 and < double.PositiveInfinity) } && Enum.IsDefined(options.Extension)
            ? new LatticeMethod(LatticeMethod.Checked(spacing), harmonic ?? FundamentalSolutions(), options)
            : throw new InputException("Give the Order 3 or 4, a Margin that is not negative, and one of the extensions.", nameof(options));
}

internal sealed class LatticeMethod(double? spacing, Method harmonic, LatticeOptions choices) : DirectMethod
{
    private const int MostForOneFit = 5000;

    public static double? Checked(double? spacing) => spacing is null or (> 0 and < double.PositiveInfinity) ? spacing : throw new InputException("The spacing must be positive and finite.", nameof(spacing));

    public override string ToString() => $"cardinal splines of order {choices.Order} and {harmonic}";

    internal override Solution Solve(PosedProblem problem, SolveOptions options)
    {
        RequireNotPeriodic(problem.Nodes);
        KnownEquation equation = KnownEquation.Of(problem) is { Kind: Equation.Poisson } known ? known : throw Unsuited();
        (Grid lattice, double[] source) = Extended(problem, options.Cancellation);
        (IKernel kernel, PointSet centres, double[] weights) = CardinalSplines.ParticularSolution(lattice, Array.ConvertAll(source, value => value / equation.Lead), choices.Order, options.Cancellation);
        var code = KernelCode.Of(kernel);
        Statement Rest(Statement condition) => condition.Op.Part(new(problem.Fields[0])) is var op
            ? condition with { Data = p => (condition.Data?.Invoke(p) ?? 0) - Sum(code, centres, weights, p, op, options.Cancellation) }
            : null!;
        PosedProblem rest = problem with
        {
            Equations = [problem.Equations[0] with { Data = null }],
            Parts = [.. problem.Parts.Select(part => part.WithConditions(Rest))],
        };
        RequireLevel(rest);
        Solution part = harmonic.For(rest).Solve(rest, options);
        var whole = new SplitField(code, centres, weights, part.Model);
        return new(problem.Nodes, problem.Fields, [whole], [0], 0, solution =>
            new Inspection(problem, solution).Complete(part.Report with { Method = ToString(), ErrorBound = null, Warnings = [] }, Real64.Bits));
    }

    protected override InputException Unsuited() => new("The method of lattices solves Poisson's equation, steady and with a constant coefficient, in 2-D or 3-D. Use Method.RbfFd or FundamentalSolutions.");

    /// <summary>At one point the roles are exchanged, so that the lattice fills the vectors. A derivative then changes sign.</summary>
    private static double Sum(KernelCode kernel, PointSet centres, double[] weights, Point point, Op op, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        using var column = new Dense<Real64>(centres.Count, 1);
        Op fixedHere = new(op.Terms.Select(term => new OpTerm(term.Derivative, term.At(point) * (1 - 2 * (term.Derivative.Order % 2)), null)));
        Assembler<Real64>.Fill(new(kernel, new(centres, fixedHere), PointSet.FromRows([point.ToArray()])), column.All, cancellation: cancellation);
        return System.Numerics.Tensors.TensorPrimitives.Dot<double>(System.Runtime.InteropServices.MemoryMarshal.Cast<Real64, double>(column.All.Column(0)), weights);
    }

    private (Grid, double[]) Extended(PosedProblem problem, CancellationToken cancellation)
    {
        (NodeSet nodes, Statement equation, int[] axes) = (problem.Nodes, problem.Equations[0], [.. Enumerable.Range(0, problem.Nodes.Dimension)]);
        (double[] lower, double[] sides) = (Array.ConvertAll(axes, axis => nodes.Domain?.Lower[axis] ?? nodes.Points.Lowest(axis)), Array.ConvertAll(axes, axis => nodes.Domain?.Upper[axis] - nodes.Domain?.Lower[axis] ?? nodes.Points.Extent(axis)));
        double h = spacing ?? sides[0] / Math.Max(4, Math.Round(sides[0] / nodes.Spacings.Average()));
        Grid Widened(double rings) => Array.ConvertAll(sides, side => Math.Min(1e9, Math.Ceiling(side / h - 1e-9) + 2 * rings)) is var steps
            ? new([.. lower.Select(x => x - rings * h)], [.. lower.Zip(steps, (x, count) => x + (count - rings) * h)], [.. steps.Select(count => (int)count + 1)])
            : null!;
        if (choices.Extension is SourceExtension.Fitted or SourceExtension.Formula)
        {
            Grid wide = Widened(Math.Ceiling((choices.Margin ?? sides.Max() / 4) / h - 1e-9));
            return (wide, choices.Extension == SourceExtension.Formula ? equation.Tabulate(wide.Points.At(new(0))) : Fitted(nodes, equation, cancellation).Evaluate(wide.Points, cancellation: cancellation));
        }

        if (!BoxMethod.IsBox(nodes) || sides.Any(side => side < 3.5 * h || Math.Abs(side / h - Math.Round(side / h)) > 1e-6))
        {
            throw new InputException($"The extension {choices.Extension} needs a box whose sides are multiples of the spacing, and at least four of it. Change the spacing, or use a fit or the formula.");
        }

        // A point of the ring continues its grid line. One at an edge or a corner is the mean of its neighbours in the ring.
        (Grid sampled, Grid ringed) = choices.Extension == SourceExtension.Linear ? (Widened(0), Widened(1)) : (Widened(-1), Widened(0));
        (double[] values, int[] counts) = (equation.Tabulate(sampled.Points.At(new(0))), [.. sampled.Counts]);
        double At(int[] index)
        {
            int[] outside = Array.FindAll(axes, axis => index[axis] < 0 || index[axis] == counts[axis]);
            double Inwards(int axis, int steps) => At([.. index.Select((i, k) => k != axis ? i : i < 0 ? i + steps : i - steps)]);
            return outside is [] ? values[LatticeTransform.Place(index, counts)] : outside is [var only] ? 2 * Inwards(only, 1) - Inwards(only, 2) : outside.Average(axis => Inwards(axis, 1));
        }

        return (ringed, [.. Quadrature.Product(counts.Select(count => Enumerable.Range(-1, count + 2))).Select(At)]);
    }

    /// <summary>One global fit is smooth outside the domain, which local ones are not.</summary>
    private static Interpolant Fitted(NodeSet nodes, Statement equation, CancellationToken cancellation) => (nodes.Count > MostForOneFit ? EvenSubset.Of(nodes, MostForOneFit) : nodes.Points) is var points
        ? Interpolant.Fit(points, equation.Tabulate(points.At(new(0))), new Polyharmonic(6 - nodes.Dimension), degree: 2, options: new() { Method = FitMethod.Dense, Cancellation = cancellation })
        : null!;
}
