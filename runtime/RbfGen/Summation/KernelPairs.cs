namespace RbfGen;

/// <summary>This is every pair of a functional and a kernel translate: what a sum adds up and a matrix holds.</summary>
/// <param name="Kernel">The kernel.</param>
/// <param name="Targets">The rows.</param>
/// <param name="Centres">The columns.</param>
/// <param name="Scales">For each centre, the c of phi(c r); or null.</param>
internal sealed record KernelPairs(KernelCode Kernel, Functionals Targets, PointSet Centres, double[]? Scales = null)
{
    private const double SphereTolerance = 1e-9;

    public PairLayout Layout => new(Centres.Dimension, Scales is not null);

    /// <summary>Gets the distance past which every pair is zero.</summary>
    public double Reach => Kernel.SupportRadius / (Scales is { Length: > 0 } ? Scales.Min() : 1);

    /// <summary>
    /// Refuses what has no answer. <see cref="Targets"/> may meet a centre only where the operator exists at r = 0.
    /// </summary>
    /// <param name="bits">The precision in which the pairs will be computed.</param>
    public KernelPairs Checked(int bits = 53)
    {
        ArgumentNullException.ThrowIfNull(Targets.Op, "op");
        ArgumentNullException.ThrowIfNull(Targets.Points, "targets");
        ArgumentNullException.ThrowIfNull(Centres, "centres");
        Targets.Points.RequireDimension(Centres.Dimension, "targets", "centres");
        Targets.Op.RequireDimension(Centres.Dimension);
        Kernel.RequireOrder(Targets.Op);
        if (
            Scales is not null
            && (Scales.Length != Centres.Count || !Scales.All(scale => scale > 0 && double.IsFinite(scale)))
        )
        {
            throw new InputException(
                $"There are {Centres.Count} centres and {Scales.Length} scales. "
                    + "Give one positive, finite scale for each centre."
            );
        }

        foreach (Point point in Targets.Op.IsOnSphere ? Targets.Points.Concat(Centres) : [])
        {
            if (!(Math.Abs(point.ToArray().Sum(x => x * x) - 1) <= SphereTolerance))
            {
                throw new InputException(
                    $"Laplace-Beltrami acts on the unit sphere, but the point {point} is not on it. "
                        + "Divide each point by its length."
                );
            }
        }

        Distances.RequireInRange(Kernel, Targets.Op.Order, Farthest(), bits);
        if (Targets.Op.Order >= Kernel.Smoothness && Centres.Count > 0 && Targets.Count > 0)
        {
            int[,] nearest = new KdTree(Centres).Nearest(Targets.Points, 1);
            for (int i = 0; i < Targets.Count; i++)
            {
                if (Targets.Points.SquaredDistance(i, Centres, nearest[i, 0]) == 0)
                {
                    RequireSmoothAt(Kernel, Targets, i);
                }
            }
        }

        return this;
    }

    /// <summary>For a target that is a centre too. A term whose coefficient is zero there does no harm.</summary>
    public static void RequireSmoothAt(KernelCode kernel, Functionals targets, int index)
    {
        if (
            targets.Op.Terms.Any(term =>
                term.Derivative.Order >= kernel.Smoothness && targets.Coefficient(term, index) != 0
            )
        )
        {
            throw kernel.TooRough(targets.Op, targets.Op.Order, (targets.Origins ?? targets.Points)[index]);
        }
    }

    /// <summary>
    /// Returns the pairs whose sum applies the operator of <paramref name="centres"/> in the centre too, each with a
    /// factor for its columns if it has one. A derivative in the centre is one in the target, with a sign for each
    /// order.
    /// </summary>
    public IEnumerable<(KernelPairs Pairs, double[]? Factors)> WithCentreOperator(Functionals centres)
    {
        if (centres.Op.IsIdentity)
        {
            return [(this, null)];
        }

        KernelPairs Composed(IEnumerable<OpTerm> terms)
        {
            IEnumerable<OpTerm> signed = terms.Select(term =>
                term with
                {
                    Constant = term.Derivative.Order % 2 == 0 ? term.Constant : -term.Constant,
                }
            );
            return this with { Targets = Targets with { Op = Targets.Op * new Op(signed, centres.Op.Axes) } };
        }

        List<(KernelPairs, double[]?)> parts = [];
        foreach (OpTerm term in centres.Op.Terms.Where(term => term.Variable is not null))
        {
            double[] factors = [.. Enumerable.Range(0, centres.Count).Select(j => centres.Coefficient(term, j))];
            parts.Add((Composed([new(term.Derivative, 1, null)]), factors));
        }

        OpTerm[] constant = Array.FindAll(centres.Op.Terms, term => term.Variable is null);
        if (constant.Length > 0 || parts.Count == 0)
        {
            parts.Add((Composed(constant), null));
        }

        return parts;
    }

    public InputException NotFiniteAt(int target) =>
        Kernel.NotFinite(Targets.Op, (Targets.Origins ?? Targets.Points)[target]);

    /// <summary>
    /// Returns a bound on the distance at which the kernel is taken, from the boxes around the targets and the centres.
    /// </summary>
    public double Farthest()
    {
        PointSet targets = Targets.Points;
        if (targets.Count == 0 || Centres.Count == 0)
        {
            return 0;
        }

        double distance = 0;
        for (int axis = 0; axis < Centres.Dimension; axis++)
        {
            double along = Math.Max(
                targets.Highest(axis) - Centres.Lowest(axis),
                Centres.Highest(axis) - targets.Lowest(axis)
            );
            distance = double.Hypot(distance, along);
        }

        return distance * (Scales?.Max() ?? 1);
    }
}
