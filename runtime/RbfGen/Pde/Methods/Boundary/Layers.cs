using System.Numerics.Tensors;
using Complex = System.Numerics.Complex;

namespace RbfGen;

/// <summary>
/// This is a point at which layers are summed. One on the boundary knows its element and its parameters.
/// </summary>
internal readonly record struct Target(Spot Place, Element? On = null, Vec U = default);

/// <summary>
/// This is Green's representation: the integral over some elements of u dG/dn - G du/dn. It is u inside, half of u on a
/// smooth boundary, and 0 outside. The densities are u at every particle, and then du/dn.
/// </summary>
internal sealed unsafe class Layers
{
    /// <summary>Distances are known to this share of the coordinates.</summary>
    private const double Rounding = 1e-14;

    /// <summary>Two panels touch at a point if their nearest points agree to this many times that rounding.</summary>
    private const double TouchMargin = 100;

    /// <summary>A point within this share of the region's size from the boundary may count as on it.</summary>
    private const double BoundaryLayer = 1e-7;

    /// <summary>
    /// A derivative on the boundary is extrapolated from steps of this share of the distance to the next panel.
    /// </summary>
    private const double ExtrapolationStep = 1e-3;

    private readonly KernelCode[] kernels;
    private readonly PointSet origin;
    private readonly double size;

    /// <param name="elements">They enclose a region.</param>
    /// <param name="equation">Of second order.</param>
    /// <param name="radiates">Whether a Helmholtz kernel is the complex, outgoing one.</param>
    public Layers(Element[] elements, KnownEquation equation, bool radiates)
    {
        Elements = elements;
        Equation = equation;
        origin = PointSet.FromRows([new double[equation.Dimension]]);
        int next = 0;
        kernels =
        [
            KernelCode.Of(equation.Fundamental),
            .. radiates && equation.Kind == RbfGen.Equation.Helmholtz
                ? [KernelCode.Of(new OutgoingPart(equation.WaveNumber, equation.Dimension))]
                : Array.Empty<KernelCode>(),
        ];
        Offsets = [0, .. elements.Select(element => next += element.Particles.Length)];
        size = Vec.Points(
            [.. elements.SelectMany(element => new[] { element.Panel.Start, element.Panel.End })],
            3
        ).Diameter;
    }

    public Element[] Elements { get; }

    public KnownEquation Equation { get; }

    /// <summary>Gets the first particle of each element.</summary>
    public int[] Offsets { get; }

    public int Count => Offsets[^1];

    public bool IsComplex => kernels.Length > 1;

    public IEnumerable<Target> Particles =>
        Elements.SelectMany(element => element.Particles.Select(u => new Target(element.Panel.Place(u), element, u)));

    public static Layers Read(ModelFile file, string prefix, int dimension, bool radiates)
    {
        if (dimension is not (2 or 3))
        {
            throw file.OutOfRange(prefix + "kind");
        }

        return new(
            [.. file.GetParts(prefix + "elements").Select(e => Element.Read(file, $"{prefix}element{e}.", dimension))],
            KnownEquation.SecondOrder(dimension, 1, file.GetFinite<double>(prefix + "plain", 1)[0]),
            radiates
        );
    }

    public static Complex Dot(Complex[] row, Complex[] densities) =>
        row.Zip(densities, Complex.Multiply).Aggregate(Complex.Zero, Complex.Add);

    public void Write(ModelFile file, string prefix)
    {
        file.Put(prefix + "plain", Equation.Plain / Equation.Lead);
        file.Put(prefix + "elements", Elements.Length);
        foreach ((int index, var element) in Elements.Index())
        {
            element.Write(file, $"{prefix}element{index}.");
        }
    }

    /// <summary>
    /// Returns a derivative of the integral at a target, as a factor for each density; with a multiple of u there, if
    /// it is on the boundary.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public Complex[] Row(Target target, Derivative derivative, double own = 0)
    {
        List<(LineTable X, LineTable Y)> rules = [];
        List<int> owners = [];
        List<Vec> ways = [];
        List<Vec> areas = [];
        for (int e = 0; e < Elements.Length; e++)
        {
            Panel panel = Elements[e].Panel;
            (Vec near, Vec gap) = target.On == Elements[e] ? (target.U, default) : panel.Nearest(target.Place);
            Elements[e].Cover(near, gap, rules);
            for (; owners.Count < rules.Count; owners.Add(e))
            {
                (LineTable x, LineTable y) = rules[owners.Count];
                for (int k = 0; k < x.U.Length * y.U.Length; k++)
                {
                    // A point that rounding puts on the target has no weight to speak of.
                    var u = new Vec(x.U[k % x.U.Length], y.U[k / x.U.Length], 0);
                    Vec way = gap - panel.Chord(near, u);
                    ways.Add(way == default ? new(size, 0, 0) : way);
                    areas.Add(
                        way == default
                            ? default
                            : panel.Area(u) * (x.Weights[k % x.U.Length] * y.Weights[k / x.U.Length])
                    );
                }
            }
        }

        PointSet differences = Vec.Points([.. ways], origin.Dimension);
        double[][] parts = Array.ConvertAll(kernels, kernel =>
            Integrated(kernel, derivative, differences, [.. areas], rules, owners)
        );
        foreach ((int function, double value) in own == 0 ? [] : target.On!.At(target.U))
        {
            parts[0][Offsets[Array.IndexOf(Elements, target.On)] + function] += own * value;
        }

        return [.. parts[0].Select((real, j) => new Complex(real, IsComplex ? parts[1][j] : 0))];
    }

    /// <summary>Returns each element's nearest point to a place, the nearest first.</summary>
    public (Element Element, Vec U, Vec Gap)[] Nearest(Spot place) =>
        [
            .. Elements
                .Select(element => element.Panel.Nearest(place) is var (u, gap) ? (element, u, gap) : default)
                .OrderBy(near => near.gap.Length),
        ];

    /// <summary>
    /// Returns a derivative of the field that some densities represent, in the region or on its boundary. Null outside,
    /// and NaN where it is infinite.
    /// </summary>
    public Complex? Inside(Vec x, Derivative derivative, Complex[] densities)
    {
        (Element Element, Vec U, Vec Gap)[] all = Nearest(new(x));
        (Element closest, Vec u, Vec gap) = all[0];
        double distance = gap.Length;
        double noise = Rounding * (size + x.Length);
        var touching = Array.FindAll(all, near =>
            near.Gap.Length <= distance + noise && (near.Gap - gap).Length <= TouchMargin * noise
        );
        if (touching.Length == 0)
        {
            // Its distances overflow.
            return null;
        }

        Vec outward = touching.Select(near => near.Element.Panel.Area(near.U).Unit).Aggregate((a, b) => a + b).Unit;
        bool isInside = distance > noise && Vec.Dot(gap, outward) < 0;
        if (isInside && (derivative.Order == 0 || distance > BoundaryLayer * size))
        {
            return Dot(Row(new(new(x)), derivative), densities);
        }

        if (distance > BoundaryLayer * size + noise)
        {
            return null;
        }

        Spot place = closest.Panel.Place(u);
        if (derivative.Order == 0)
        {
            if (touching.Length == 1)
            {
                return Dot(Row(new(place, closest, u), derivative, own: 0.5), densities);
            }

            return touching.Select(near => ValueOn(near.Element, near.U, densities)).Aggregate(Complex.Add)
                / touching.Length;
        }

        static double Exponent(Element element, Vec at) =>
            double.IsNegative(at.X) ? element.Exponents.End : element.Exponents.Start;
        if (touching.Length > 1 && touching.Any(near => Exponent(near.Element, near.U) < derivative.Order))
        {
            return Complex.NaN;
        }

        double room = touching.Length < all.Length ? all[touching.Length].Gap.Length : size;
        return Extrapolated(place, outward, ExtrapolationStep * room, derivative, densities);
    }

    private Complex ValueOn(Element element, Vec u, Complex[] densities)
    {
        int first = Offsets[Array.IndexOf(Elements, element)];
        return element.At(u).Select(term => term.Value * densities[first + term.Function]).Aggregate(Complex.Add);
    }

    /// <summary>
    /// The integral of a derivative does not converge on the boundary, so a cubic carries it there from inside.
    /// </summary>
    private Complex Extrapolated(Spot place, Vec outward, double step, Derivative derivative, Complex[] densities)
    {
        Complex Inwards(int steps)
        {
            Spot inside = place with { Offset = place.Offset - outward * (steps * step) };
            return Dot(Row(new(inside), derivative), densities);
        }

        return 4 * Inwards(1) - 6 * Inwards(2) + 4 * Inwards(3) - Inwards(4);
    }

    [MethodImpl(Jit.Hot)]
    private double[] Integrated(
        KernelCode kernel,
        Derivative derivative,
        PointSet ways,
        Vec[] areas,
        List<(LineTable X, LineTable Y)> rules,
        List<int> owners
    )
    {
        using var values = new Dense<Real64>(ways.Count, ways.Dimension + 1);
        for (int column = 0; column <= ways.Dimension; column++)
        {
            Op op = Op.Of(column == 0 ? derivative : derivative.Then(Derivative.Along(column - 1)));
            kernel.RequireOrder(op);
            Assembler<Real64>.Fill(new(kernel, new(ways, op), origin), values.All.ColumnBlock(column));
        }

        // The logarithm is measured in twice the region's size. In the user's units, the single layer is singular for
        // one size.
        double shift =
            Equation is { Kind: RbfGen.Equation.Poisson, Dimension: 2 } && derivative.Order == 0
                ? Math.Log(2 * size) / Math.Tau
                : 0;
        var row = new double[2 * Count];
        Block<Real64> g = values.All;
        int point = 0;
        foreach (((LineTable x, LineTable y), int e) in rules.Zip(owners))
        {
            var doubles = new double[x.Values[0].Length];
            var singles = new double[x.Values[0].Length];
            for (int j = 0; j < y.U.Length; j++)
            {
                Array.Clear(doubles);
                Array.Clear(singles);
                for (int i = 0; i < x.U.Length; i++, point++)
                {
                    var gradient = new Vec(
                        g[point, 1].Uniform,
                        g[point, 2].Uniform,
                        g.Columns > 3 ? g[point, 3].Uniform : 0
                    );
                    TensorPrimitives.MultiplyAdd(x.Values[i], -Vec.Dot(gradient, areas[point]), doubles, doubles);
                    TensorPrimitives.MultiplyAdd(
                        x.Fluxes[i],
                        (shift - g[point, 0].Uniform) * areas[point].Length,
                        singles,
                        singles
                    );
                }

                for (int k = 0; k < y.Values[j].Length; k++)
                {
                    int first = Offsets[e] + (y.First + k) * Elements[e].Basis.Count + x.First;
                    TensorPrimitives.MultiplyAdd(
                        doubles,
                        y.Values[j][k],
                        row.AsSpan(first, doubles.Length),
                        row.AsSpan(first)
                    );
                    TensorPrimitives.MultiplyAdd(
                        singles,
                        y.Values[j][k],
                        row.AsSpan(Count + first, doubles.Length),
                        row.AsSpan(Count + first)
                    );
                }
            }
        }

        return row;
    }
}

/// <summary>
/// This is the imaginary part of the outgoing solution, whose real part is <see cref="HelmholtzFundamental"/>.
/// </summary>
[RadialKernel]
internal readonly partial record struct OutgoingPart(double WaveNumber, int Dimension)
{
    double Phi(double r) =>
        Dimension == 2 ? -Special.BesselJ(0, WaveNumber * r) / 4 : -Math.Sin(WaveNumber * r) / (4 * Math.PI * r);
}
