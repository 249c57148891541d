namespace RbfGen;

/// <summary>
/// This is a law of diffusion in a body: the flux f(u) K(x) grad u of one field. It writes the flux and its divergence
/// as ordinary operators.
/// </summary>
internal sealed class Conduction
{
    /// <summary>A user's function is differenced over this share of the body's size, or of the temperature.</summary>
    private const double SpaceStep = 1e-4,
        TemperatureStep = 1e-3;

    /// <summary>A temperature near zero counts as this large for that step.</summary>
    private const double LeastTemperature = 0.01;

    /// <summary>A change that keeps this share of itself over an interval halved so many times is a jump.</summary>
    private const double JumpShare = 0.01;
    private const int Halvings = 20;

    private readonly DiffusionLaw law;
    private readonly NodeSet nodes;
    private readonly Subject subject;

    public Conduction(DiffusionLaw law, NodeSet nodes, string? field)
    {
        this.law = law;
        this.nodes = nodes;
        subject = new(field);
        IsIsotropic = Array.TrueForAll(law.All, k => k.IsIsotropic);
        IsNonlinear = Array.Exists(law.All, k => k.Factor is not null);
        foreach (string material in law.Materials)
        {
            Domain.RequireMaterial(nodes.Domain, material);
        }
    }

    public bool IsIsotropic { get; }

    public bool IsNonlinear { get; }

    /// <summary>Tells whether K jumps, between materials or on the way from some node to a neighbour.</summary>
    public bool Jumps => law.All.Length > 1 || (!law.All[0].IsConstant && JumpsBetweenNodes());

    public Op Value => Op.Of(Derivative.None.Of(subject));

    private bool IsUniform => law.All is [{ IsConstant: true }];

    private IEnumerable<int> Axes => Enumerable.Range(0, nodes.Dimension);

    /// <summary>Returns an entry of K.</summary>
    public double Entry(Point p, int row, int column) => In(p).At(p, row, column);

    /// <summary>Returns f.</summary>
    public double Factor(Point p, double temperature) => In(p).Factor?.Invoke(temperature) ?? 1;

    /// <summary>Returns one component of K n, where n is the point's normal.</summary>
    public double Conormal(Point p, int axis)
    {
        if (IsIsotropic)
        {
            return Entry(p, 0, 0) * p.Normal[axis];
        }

        return Axes.Sum(other => Entry(p, axis, other) * p.Normal[other]);
    }

    /// <summary>Returns n . K n.</summary>
    public double Across(Point p) =>
        IsIsotropic ? Entry(p, 0, 0) : Axes.Sum(axis => p.Normal[axis] * Conormal(p, axis));

    /// <summary>Returns the mean of K's diagonal.</summary>
    public double Mean(Point p) => IsIsotropic ? Entry(p, 0, 0) : Axes.Average(axis => Entry(p, axis, axis));

    /// <summary>Returns one component of K grad u.</summary>
    public Op LinearFlux(int axis) =>
        new(Coupled(axis).Select(other => Term(Derivative.Along(other), p => Entry(p, axis, other))));

    /// <summary>Returns n . K grad u.</summary>
    public Op LinearNormalFlux() =>
        new(Axes.Select(axis => new OpTerm(Derivative.Along(axis).Of(subject), 0, p => Conormal(p, axis))));

    /// <summary>Returns n . f(u) K grad u.</summary>
    public Op NormalFlux() =>
        TimesFactor(IsIsotropic ? new([Term(Op.Normal.Terms[0].Derivative, Mean)]) : LinearNormalFlux());

    /// <summary>Returns f(u) (linear u - data), or only the linear operator if there is no f.</summary>
    public Op TimesFactor(Op linear, Func<Point, double>? data = null)
    {
        if (!IsNonlinear)
        {
            return linear;
        }

        double Product(ReadOnlySpan<double> arguments, Point p, Span<double> partials)
        {
            double rest = arguments[1] - (data?.Invoke(p) ?? 0);
            partials[0] = FactorSlope(p, arguments[0]) * rest;
            partials[1] = Factor(p, arguments[0]);
            return partials[1] * rest;
        }

        return new([], nonlinear: [new("the conductivity", [Value, linear], Product)]);
    }

    /// <summary>Returns the terms (d K_ab / d x_a) du / d x_b, which the product rule adds to K_ab u_ab.</summary>
    public Op Drift()
    {
        double Coefficient(Point p, int column)
        {
            Conductivity k = In(p);
            double step = SpaceStep * (nodes.Domain?.Size ?? nodes.Points.Diameter);
            return k.IsConstant
                ? 0
                : Coupled(column).Sum(row => Slope(d => k.At(p.Moved(row, d), row, column), 0, step));
        }

        bool varies = !Array.TrueForAll(law.All, k => k.IsConstant);
        return new(Axes.Where(_ => varies).Select(axis => Term(Derivative.Along(axis), p => Coefficient(p, axis))));
    }

    /// <summary>Returns the divergence of the flux within a material, by the product rule.</summary>
    /// <param name="isAxisymmetric">Whether the first coordinate is the radius of a body of revolution.</param>
    public Op Divergence(bool isAxisymmetric)
    {
        OpTerm Second(int a, int b) => Term(Derivative.Along(a).Then(Derivative.Along(b)), p => Entry(p, a, b));

        Op linear = IsIsotropic
            ? new([Term(Op.Laplacian.Terms[0].Derivative, Mean)])
            : new(Axes.SelectMany(a => Axes.Select(b => Second(a, b))));
        linear += Drift();
        if (isAxisymmetric)
        {
            // The radial flux over the radius tends to its own slope on the axis.
            linear += LinearFlux(0).Times(p => p.X > 0 ? 1 / p.X : 0);
            linear += new Op([Second(0, 0)]).Times(p => p.X > 0 ? 0 : 1);
        }

        return IsNonlinear ? Axes.Select(ThroughFactor).Aggregate(TimesFactor(linear), (a, b) => a + b) : linear;
    }

    /// <summary>Returns a derivative by central differences of fourth order.</summary>
    private static double Slope(Func<double, double> f, double x, double step) =>
        (8 * (f(x + step) - f(x - step)) - (f(x + 2 * step) - f(x - 2 * step))) / (12 * step);

    private static double SlopeInTemperature(Func<double, double> f, double u) =>
        Slope(f, u, TemperatureStep * (Math.Abs(u) + LeastTemperature));

    private double FactorSlope(Point p, double u) => In(p).Factor is { } f ? SlopeInTemperature(f, u) : 0;

    /// <summary>Returns f'(u) du/dx (K grad u)_x along one axis.</summary>
    private Op ThroughFactor(int axis)
    {
        double Product(ReadOnlySpan<double> arguments, Point p, Span<double> partials)
        {
            double slope = FactorSlope(p, arguments[0]);
            partials[0] = SlopeInTemperature(u => FactorSlope(p, u), arguments[0]) * arguments[1] * arguments[2];
            partials[1] = slope * arguments[2];
            partials[2] = slope * arguments[1];
            return slope * arguments[1] * arguments[2];
        }

        Op[] factors = [Value, Op.Of(Derivative.Along(axis).Of(subject)), LinearFlux(axis)];
        return new([], nonlinear: [new("the conductivity", factors, Product)]);
    }

    private Conductivity In(Point p) => law.All.Length == 1 ? law.All[0] : law.In(nodes.Domain!.MaterialAt(p));

    /// <summary>Returns the axes with which K couples one.</summary>
    private IEnumerable<int> Coupled(int axis) => IsIsotropic ? [axis] : Axes;

    private OpTerm Term(Derivative derivative, Func<Point, double> coefficient) =>
        IsUniform
            ? new(derivative.Of(subject), coefficient(new(new double[nodes.Dimension])), null)
            : new(derivative.Of(subject), 0, coefficient);

    private bool JumpsBetweenNodes()
    {
        int[,] nearest = nodes.Tree.Nearest(nodes.Points, 2 * nodes.Dimension + 1);

        // The half with the larger change is followed. A smooth function's change soon dies away.
        bool JumpsBetween(Point from, Point to)
        {
            double At(double share) => Mean(new([.. Axes.Select(axis => double.Lerp(from[axis], to[axis], share))]));

            (double low, double high) = (0, 1);
            double least = JumpShare * Math.Max(Math.Abs(At(1) - At(0)), JumpShare * Math.Abs(At(0)));
            for (int halving = 0; halving < Halvings && Math.Abs(At(high) - At(low)) > least; halving++)
            {
                double middle = (low + high) / 2;
                bool isInLower = Math.Abs(At(middle) - At(low)) > Math.Abs(At(high) - At(middle));
                (low, high) = isInLower ? (low, middle) : (middle, high);
            }

            return Math.Abs(At(high) - At(low)) > least;
        }

        return Enumerable
            .Range(0, nodes.Count)
            .Any(i =>
                Enumerable
                    .Range(1, nearest.GetLength(1) - 1)
                    .Any(k => JumpsBetween(nodes.Points[i], nodes.Points[nearest[i, k]]))
            );
    }
}
