using System.Globalization;

namespace RbfGen;

/// <summary>
/// This is a point in any dimension. One taken from a <see cref="PointSet"/> is a view, and allocates nothing.
/// </summary>
public readonly struct Point
{
    /// <summary>A point within this angle of a cut is on it, but for rounding.</summary>
    private const double OnCut = 1e-13;

    private readonly double[] data;
    private readonly int start,
        stride;
    private readonly Site? site;

    /// <summary>A point with these coordinates.</summary>
    public Point(params double[] coordinates)
        : this([.. coordinates ?? throw new ArgumentNullException(nameof(coordinates))], 0, 1, coordinates.Length) { }

    internal Point(double[] data, int start, int stride, int dimension, Site? site = null)
    {
        this.data = data;
        this.start = start;
        this.stride = stride;
        Dimension = dimension;
        this.site = site;
    }

    /// <summary>Gets the number of coordinates.</summary>
    public int Dimension { get; }

    /// <summary>Gets the first coordinate.</summary>
    public double X => this[0];

    /// <summary>Gets the second coordinate.</summary>
    public double Y => this[1];

    /// <summary>Gets the third coordinate.</summary>
    public double Z => this[2];

    /// <summary>Gets the time at which a problem asks for its data or a coefficient. It is 0 anywhere else.</summary>
    public double Time => site?.Clock?.Read() ?? 0;

    /// <summary>Gets the outward unit normal, where a problem asks for a boundary's data or a coefficient.</summary>
    /// <exception cref="InvalidOperationException">The point has none.</exception>
    public Point Normal =>
        site?.Normals?[start]
        ?? throw new InvalidRequestException(
            $"The point {this} has no normal. Use Op.Normal and p.Normal in boundary conditions, or at points "
                + "from NodeSet.PointsOn or PointSet.WithNormals."
        );

    internal bool HasNormal => site?.Normals is not null;

    internal bool IsOnSurface => site?.IsOnSurface ?? false;

    /// <summary>Gets the number of its material, if a cell has settled that.</summary>
    internal int? Material => site?.Materials?[start];

    /// <summary>Gets the coordinate along an axis, counted from 0.</summary>
    public double this[int axis]
    {
        [MethodImpl(Jit.Inline)]
        get
        {
            if ((uint)axis >= (uint)Dimension)
            {
                throw NoAxis(axis, Dimension);
            }

            return data[start + axis * stride];
        }
    }

    /// <summary>
    /// Returns the polar angle of (X, Y), from the cut to one turn past it. On the cut, a point's normal tells which
    /// face of a slit it is on.
    /// </summary>
    /// <param name="cut">The lowest angle, in radians.</param>
    public double Angle(double cut = 0)
    {
        (double sine, double cosine) = Math.SinCos(cut);
        double angle = Math.Atan2(Y * cosine - X * sine, X * cosine + Y * sine);

        // On the face that closes the turn, the outward normal points anticlockwise.
        bool isLateInTurn =
            Math.Abs(angle) > OnCut ? angle < 0 : HasNormal && Normal.Y * cosine - Normal.X * sine > 0.5;
        return cut + angle + (isLateInTurn ? Math.Tau : 0);
    }

    /// <summary>Returns the coordinates.</summary>
    public double[] ToArray()
    {
        var coordinates = new double[Dimension];
        for (int axis = 0; axis < Dimension; axis++)
        {
            coordinates[axis] = this[axis];
        }

        return coordinates;
    }

    /// <summary>Returns the coordinates, as in (1, 2.5).</summary>
    public override string ToString() =>
        $"({string.Join(", ", ToArray().Select(x => x.ToString(CultureInfo.InvariantCulture)))})";

    internal Point OnSurface() => new(data, start, stride, Dimension, (site ?? new()) with { IsOnSurface = true });

    internal Point At(Clock clock) => new(data, start, stride, Dimension, new(site?.Normals, clock, site?.Materials));

    internal static Point OnBoundary(double[] x, double[] normal) =>
        new(x, 0, 1, x.Length, new(new(1, x.Length, (values, axis) => values[0] = normal[axis])));

    /// <summary>Returns a point a little way along an axis, at the same time and in the same material.</summary>
    internal Point Moved(int axis, double distance)
    {
        double[] x = ToArray();
        x[axis] += distance;
        return new(x, 0, 1, Dimension, new(null, site?.Clock, Material is { } own ? [own] : null));
    }

    private static InputOutOfRangeException NoAxis(int axis, int dimension) =>
        new(
            nameof(axis),
            null,
            $"The point has {dimension} coordinate(s), so it has no axis {axis} (X is 0, Y is 1, Z is 2)."
        );
}
