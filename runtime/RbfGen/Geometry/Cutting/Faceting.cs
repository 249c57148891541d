namespace RbfGen;

/// <summary>
/// This class covers one face with facets. A flat face needs one or two. A curved one gets facets smaller than the
/// spacing, each moved along the normal until its mean departure from the face is zero. The error of the geometry then
/// averages out over a cell, and does not limit the order.
/// </summary>
internal sealed class Faceting(Face face, int dimension, Func<Vec, double> spacing)
{
    /// <summary>The longest side of a curved facet, in spacings. Facets are cheap in the plane.</summary>
    private const double LongestInPlane = 0.125,
        LongestInSpace = 1;

    /// <summary>The largest sag, as a share of the side. A circle gets at least 256 sides, and a cylinder 40.</summary>
    private const double SagInPlane = 0.004,
        SagInSpace = 0.02;

    /// <summary>A side whose sag is below this share of it is straight, but for rounding.</summary>
    private const double Straight = 1e-9;

    /// <summary>No side is halved below this share of the spacing, so that halving ends at a kink.</summary>
    private const double Shortest = 0.01;

    /// <summary>A triangle whose height is below this share of its longest side has no normal to rely on.</summary>
    private const double LeastHeight = 1e-9;

    private readonly List<Facet> facets = [];

    public List<Facet> Run()
    {
        if (dimension == 1)
        {
            Add([default]);
        }
        else if (face.Patch.IsTriangle)
        {
            Triangle(default, new(1, 0, 0), new(1, 1, 0));
        }
        else
        {
            Parts(face.Patch.Parts);
        }

        return facets;
    }

    private void Parts(int count)
    {
        Vec Place(int i, int j) => new((double)i / count, (double)j / count, 0);

        for (int i = 0; i < count; i++)
        {
            if (dimension == 2)
            {
                Segment(Place(i, 0), Place(i + 1, 0));
                continue;
            }

            for (int j = 0; j < count; j++)
            {
                Rectangle(Place(i, j), Place(i + 1, j + 1));
            }
        }
    }

    private void Segment(Vec from, Vec to)
    {
        if (Excess(from, to) <= 1)
        {
            Add([from, to]);
            return;
        }

        Segment(from, Halfway(from, to));
        Segment(Halfway(from, to), to);
    }

    /// <summary>Only the parameter that bends is halved, so a cylinder is covered by long flat strips.</summary>
    private void Rectangle(Vec low, Vec high)
    {
        Vec right = new(high.X, low.Y, 0);
        Vec left = new(low.X, high.Y, 0);
        double alongFirst = Math.Max(Excess(low, right), Excess(left, high));
        double alongSecond = Math.Max(Excess(low, left), Excess(right, high));
        if (Math.Max(alongFirst, alongSecond) <= 1)
        {
            Add([low, right, high]);
            Add([low, high, left]);
            return;
        }

        int axis = alongFirst >= alongSecond ? 0 : 1;
        double middle = Halfway(low, high)[axis];
        Rectangle(low, high.With(axis, middle));
        Rectangle(low.With(axis, middle), high);
    }

    private void Triangle(Vec a, Vec b, Vec c)
    {
        if (Math.Max(Excess(a, b), Math.Max(Excess(b, c), Excess(c, a))) <= 1)
        {
            Add([a, b, c]);
            return;
        }

        Triangle(a, Halfway(a, b), Halfway(a, c));
        Triangle(Halfway(a, b), b, Halfway(b, c));
        Triangle(Halfway(a, c), Halfway(b, c), c);
        Triangle(Halfway(a, b), Halfway(b, c), Halfway(a, c));
    }

    /// <summary>Returns the factor by which the side between two places is too long or too bent.</summary>
    private double Excess(Vec from, Vec to)
    {
        Vec chord = At(to) - At(from);
        Vec middle = At(Halfway(from, to));
        double length = chord.Length;
        double sag = length > 0 ? Vec.Cross(middle - At(from), chord).Length / length : 0;
        if (sag <= Straight * length + face.Rounding)
        {
            return 0;
        }

        double local = spacing(middle);
        (double longest, double largestSag) =
            dimension == 2 ? (LongestInPlane, SagInPlane) : (LongestInSpace, SagInSpace);
        return length < Shortest * local ? 0 : Math.Max(length / (longest * local), sag / (largestSag * length));
    }

    private void Add(Vec[] places)
    {
        Vec[] corners = Array.ConvertAll(places, At);
        Vec outward = Outward(Polytope.Mean(places));
        if (NormalOf(corners, outward) is not { } flat)
        {
            return;
        }

        // The mean of a quadratic is 2/3 of its middle value on a segment, and the mean at a triangle's midsides.
        var plane = new CutPlane(flat, corners[0]);
        double[] heights =
        [
            .. places.Select((place, i) => plane.Height(At(Halfway(place, places[(i + 1) % places.Length])))),
        ];
        double sag = heights.Max(Math.Abs);
        if (sag <= Straight * (corners[^1] - corners[0]).Length + face.Rounding)
        {
            facets.Add(new(face, corners, places, flat, 0));
            return;
        }

        double shift = heights.Average() * (dimension == 2 ? 2.0 / 3 : 1);
        facets.Add(new(face, Array.ConvertAll(corners, corner => corner + flat * shift), places, flat, sag));
    }

    /// <summary>Returns the normal of some corners, on the side of the face's own. Null if they have none.</summary>
    private static Vec? NormalOf(Vec[] corners, Vec outward)
    {
        Vec side = corners[^1] - corners[0];
        Vec normal = corners.Length switch
        {
            1 => outward,
            2 => new(side.Y, -side.X, 0),
            _ => Vec.Cross(corners[1] - corners[0], side),
        };
        double least = corners.Length == 3 ? LeastHeight * Vec.Dot(side, side) : 0;
        double agreement = Vec.Dot(normal, outward);
        return normal.Length > least && double.IsFinite(agreement) ? normal.Unit * Math.CopySign(1, agreement) : null;
    }

    private static Vec Halfway(Vec a, Vec b) => (a + b) * 0.5;

    private Vec At(Vec place) => Vec.Of(face.At(face.Patch.Parameters(place, dimension - 1)));

    private Vec Outward(Vec place) => Vec.Of(face.Outward(face.Patch.Parameters(place, dimension - 1)));
}
