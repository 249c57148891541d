using System.Globalization;

namespace RbfGen;

/// <summary>A point in any dimension. One taken from a <see cref="PointSet"/> is a view, and allocates nothing.</summary>
public readonly struct Point
{
    private readonly double[] data;
    private readonly int start, stride;

    /// <summary>A point with these coordinates.</summary>
    public Point(params double[] coordinates)
        : this([.. coordinates ?? throw new ArgumentNullException(nameof(coordinates))], 0, 1, coordinates.Length)
    {
    }

    internal Point(double[] data, int start, int stride, int dimension) => (this.data, this.start, this.stride, Dimension) = (data, start, stride, dimension);

    /// <summary>The number of coordinates.</summary>
    public int Dimension { get; }

    /// <summary>The first coordinate.</summary>
    public double X => this[0];

    /// <summary>The second coordinate.</summary>
    public double Y => this[1];

    /// <summary>The third coordinate.</summary>
    public double Z => this[2];

    /// <summary>The coordinate along an axis, counted from 0.</summary>
    public double this[int axis] { [MethodImpl(Jit.Inline)] get => (uint)axis < (uint)Dimension ? data[start + axis * stride] : throw NoAxis(axis, Dimension); }

    /// <summary>The coordinates.</summary>
    public double[] ToArray()
    {
        var coordinates = new double[Dimension];
        for (int axis = 0; axis < Dimension; axis++)
        {
            coordinates[axis] = this[axis];
        }

        return coordinates;
    }

    /// <summary>The coordinates, as in (1, 2.5).</summary>
    public override string ToString() => $"({string.Join(", ", ToArray().Select(x => x.ToString(CultureInfo.InvariantCulture)))})";

    private static ArgumentOutOfRangeException NoAxis(int axis, int dimension) =>
        new(nameof(axis), $"The point has {dimension} coordinate(s), so it has no axis {axis} (X is 0, Y is 1, Z is 2).");
}
