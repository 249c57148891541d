namespace RbfGen;

/// <summary>This is what a solution keeps of its cells: enough to find them, and to blend their polynomials.</summary>
/// <param name="Locator">Finds a point's cell.</param>
/// <param name="Frames">The coordinates of each cell.</param>
/// <param name="Boxes">The box round each.</param>
/// <param name="Neighbours">The cells of its own material that each shares a wall with.</param>
/// <param name="Rule">The rule over the domain.</param>
internal sealed record CellAtlas(
    CellLocator Locator,
    CellFrame[] Frames,
    (Vec Lower, Vec Upper)[] Boxes,
    int[][] Neighbours,
    (PointSet Points, double[] Weights) Rule
)
{
    /// <summary>Gets the material of each cell, if there are several. A loaded solution knows none.</summary>
    public int[]? Materials { get; init; }
}

/// <summary>This is a correction that gives a node its fixed value exactly, and fades within a radius.</summary>
internal readonly record struct Pin(Vec Place, double Radius, double Change);

/// <summary>
/// This is a solution on cut cells. Each cell has a polynomial, and near its walls these are blended, so that the value
/// and each derivative are continuous within a material.
/// </summary>
internal sealed class CellField(CellAtlas atlas, Monomials monomials, double[][] polynomials, ILookup<int, Pin> pins)
    : Model
{
    public const string Kind = "cells";

    /// <summary>A cell's weight reaches this share of its longest side beyond its box.</summary>
    public const double Margin = 0.25;

    /// <summary>A point's own cell has at least this weight, so that it extrapolates outside the domain.</summary>
    private const double LeastWeight = 1e-30;

    /// <summary>The version of the file format that has this kind.</summary>
    private const int FormatVersion = 2;

    /// <summary>
    /// A cell is stored as the four vectors of its frame and the two of its box, and a pin as five numbers.
    /// </summary>
    private const int CellLength = 18,
        PinLength = 5;

    public static ILookup<int, Pin> NoPins { get; } = Array.Empty<Pin>().ToLookup(_ => 0);

    public override (PointSet Points, double[] Weights)? Rule => atlas.Rule;

    public static CellField Read(ModelFile file, string prefix, int dimension)
    {
        if (dimension > 3)
        {
            throw file.OutOfRange(prefix + "kind");
        }

        // A displacement is recovered to one degree more than the method's.
        var monomials = new Monomials(dimension, file.GetInt(prefix + "degree", 1, CutCellMethod.HighestDegree + 2));
        int[] counts = file.GetInRange(prefix + "neighbours.counts", 0, int.MaxValue);
        if (counts.Length == 0)
        {
            throw file.OutOfRange(prefix + "neighbours.counts");
        }

        int[] neighbours = file.GetInRange(prefix + "neighbours", 0, counts.Length, counts.Sum(count => (long)count));
        Vec[][] cells =
        [
            .. file.GetFinite<double>(prefix + "cells", (long)CellLength * counts.Length)
                .Chunk(3)
                .Select(x => Vec.Of(x))
                .Chunk(CellLength / 3),
        ];
        PointSet rule = file.GetPoints(prefix + "rule", dimension);
        var atlas = new CellAtlas(
            CellLocator.Read(file, prefix, counts.Length),
            Array.ConvertAll(cells, cell => new CellFrame(cell[0], cell[1], cell[2], cell[3])),
            Array.ConvertAll(cells, cell => (cell[4], cell[5])),
            NodeSet.InRuns(neighbours, counts),
            (rule, file.GetFinite<double>(prefix + "rule.weights", rule.Count))
        );
        double[] coefficients = file.GetFinite<double>(prefix + "coefficients", (long)monomials.Count * counts.Length);
        int[] pinned = file.GetInRange(prefix + "pins.cells", 0, counts.Length);
        IEnumerable<Pin> pins = file.GetFinite<double>(prefix + "pins", (long)PinLength * pinned.Length)
            .Chunk(PinLength)
            .Select(row => new Pin(Vec.Of(row), row[3], row[4]));
        return new(
            atlas,
            monomials,
            [.. coefficients.Chunk(monomials.Count)],
            pinned.Zip(pins).ToLookup(pin => pin.First, pin => pin.Second)
        );
    }

    public override void Write(ModelFile file, string prefix)
    {
        static IEnumerable<double> Flat(params Vec[] vectors) => vectors.SelectMany(vector => vector.ToArray(3));

        file.RequireVersion(FormatVersion);
        file.PutTexts(prefix + "kind", Kind);
        file.Put(prefix + "degree", monomials.Degree);
        atlas.Locator.Write(file, prefix);
        file.Put(prefix + "neighbours.counts", Array.ConvertAll(atlas.Neighbours, own => own.Length));
        file.Put<int>(prefix + "neighbours", [.. atlas.Neighbours.SelectMany(own => own)]);
        file.Put<double>(
            prefix + "cells",
            [
                .. atlas
                    .Frames.Zip(atlas.Boxes, (frame, box) =>
                        Flat(frame.Origin, frame.First, frame.Second, frame.Third, box.Lower, box.Upper)
                    )
                    .SelectMany(cell => cell),
            ]
        );
        file.PutPoints(prefix + "rule", atlas.Rule.Points);
        file.Put(prefix + "rule.weights", atlas.Rule.Weights);
        file.Put<double>(prefix + "coefficients", [.. polynomials.SelectMany(own => own)]);
        file.Put<int>(prefix + "pins.cells", [.. pins.SelectMany(cell => cell.Select(_ => cell.Key))]);
        file.Put<double>(
            prefix + "pins",
            [.. pins.SelectMany(cell => cell).SelectMany(pin => Flat(pin.Place).Append(pin.Radius).Append(pin.Change))]
        );
    }

    public CellField With(ILookup<int, Pin> other) => new(atlas, monomials, polynomials, other);

    public override double[] Evaluate(Functionals targets, ProgressMonitor monitor)
    {
        OpTerm[] terms = targets.Op.AsPartials(targets.Points.Dimension).Terms;
        double[][] coefficients = Array.ConvertAll(terms, targets.Coefficients);

        double At(int target)
        {
            Vec x = Vec.Of(targets.Points[target]);
            List<(int Cell, double Weight)> cells = Blend(x, CellOf(x, targets.Points[target]));
            double sum = 0;
            for (int k = 0; k < terms.Length; k++)
            {
                sum += coefficients[k][target] * Blended(cells, x, terms[k].Derivative.Orders);
            }

            return sum;
        }

        return Workers.Map(targets.Count, At, monitor.Cancellation);
    }

    /// <summary>
    /// Returns points with the materials of their cells. On an interface a coefficient is then of the same side as the
    /// slope that it multiplies.
    /// </summary>
    public PointSet Located(PointSet points) =>
        atlas.Materials is { } materials
            ? points.WithMaterials([.. points.Select(point => materials[CellOf(Vec.Of(point), point)])])
            : points;

    public double At(Point point)
    {
        Vec x = Vec.Of(point);
        return ValueIn(CellOf(x, point), x);
    }

    /// <summary>Returns the value at a point of a known cell.</summary>
    public double ValueIn(int cell, Vec x) => Blended(Blend(x, cell), x, []);

    /// <summary>Returns (1 - t^2)^2, which falls smoothly to 0 at t = 1.</summary>
    private static double Bump(double t) => Math.Abs(t) < 1 ? (1 - t * t) * (1 - t * t) : 0;

    /// <summary>
    /// A point with a normal belongs to the cell just behind it, which tells the faces of a slit apart.
    /// </summary>
    private int CellOf(Vec x, Point point)
    {
        const double Behind = 1e-6;
        int cell = atlas.Locator.Find(x);
        double size = (atlas.Boxes[cell].Upper - atlas.Boxes[cell].Lower).Largest;
        return point.HasNormal ? atlas.Locator.Find(x - Vec.Of(point.Normal) * (Behind * size)) : cell;
    }

    [MethodImpl(Jit.Hot)]
    private double Blended(List<(int Cell, double Weight)> cells, Vec x, int[] orders)
    {
        double sum = 0;
        double total = 0;
        double correction = 0;
        foreach ((int cell, double weight) in cells)
        {
            CellFrame frame = atlas.Frames[cell];
            double[] polynomial = polynomials[cell];
            for (int axis = 0; axis < orders.Length; axis++)
            {
                for (int order = 0; order < orders[axis]; order++)
                {
                    polynomial = monomials.Derivative(polynomial, frame.Slopes(axis));
                }
            }

            sum += weight * monomials.Sum(polynomial, frame.Local(x));
            total += weight;
            if (orders.Length == 0 && pins.Contains(cell))
            {
                correction += Correction(cell, x);
            }
        }

        return sum / total + correction;
    }

    [MethodImpl(Jit.Hot)]
    private double Correction(int cell, Vec x) =>
        pins[cell].Sum(pin => pin.Change * Bump((x - pin.Place).Length / pin.Radius));

    /// <summary>
    /// Returns the cells that have weight at a point and are reached from its own. Outside, only that counts.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private List<(int Cell, double Weight)> Blend(Vec x, int own)
    {
        List<(int Cell, double Weight)> cells = [(own, Math.Max(Weight(own, x), LeastWeight))];
        List<int> seen = [own];
        for (int next = 0; next < cells.Count; next++)
        {
            foreach (int neighbour in atlas.Neighbours[cells[next].Cell])
            {
                double weight = Weight(neighbour, x);
                if (weight > 0 && !seen.Contains(neighbour))
                {
                    seen.Add(neighbour);
                    cells.Add((neighbour, weight));
                }
            }
        }

        return cells;
    }

    [MethodImpl(Jit.Hot)]
    private double Weight(int cell, Vec x)
    {
        (Vec lower, Vec upper) = atlas.Boxes[cell];
        Vec half = (upper - lower) * 0.5;
        Vec offset = x - (lower + half);
        double margin = 2 * Margin * half.Largest;
        return Bump(offset.X / (half.X + margin))
            * Bump(offset.Y / (half.Y + margin))
            * Bump(offset.Z / (half.Z + margin));
    }
}
