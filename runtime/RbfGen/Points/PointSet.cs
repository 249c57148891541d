using System.Collections;
using System.Numerics.Tensors;
using static System.FormattableString;

namespace RbfGen;

/// <summary>This is an immutable list of points with finite coordinates, stored coordinate by coordinate.</summary>
public sealed class PointSet : IReadOnlyList<Point>
{
    private const int WidestVector = 16;

    /// <summary>
    /// A unit vector's squared length is within this of 1, even when it was read from text with ten digits.
    /// </summary>
    private const double UnitTolerance = 1e-9;

    /// <summary>This is just over the spacing of doubles at 1.</summary>
    private const double LastPlace = 2.3e-16;

    /// <param name="count">The number of points.</param>
    /// <param name="dimension">The number of coordinates.</param>
    /// <param name="fill">Writes the coordinates along one axis.</param>
    internal PointSet(int count, int dimension, Action<Span<double>, int> fill)
    {
        if (dimension < 1)
        {
            throw new InputException(
                "A point needs at least one coordinate. Give one point a row and one coordinate a column."
            );
        }

        Count = count;
        Dimension = dimension;
        Stride = Workers.ChunkCount(count, WidestVector) * WidestVector;
        if ((long)Stride * dimension > Array.MaxLength)
        {
            throw new InsufficientMemoryException(
                $"A point set holds at most {Array.MaxLength} coordinates. Work on fewer points at a time."
            );
        }

        Data = new double[Stride * dimension];
        for (int axis = 0; axis < dimension; axis++)
        {
            Span<double> values = Data.AsSpan(axis * Stride, count);
            fill(values, axis);
            if (Numbers.FirstNotFinite(values) is var bad and >= 0)
            {
                throw new InputException(
                    Invariant($"Coordinate {axis} of point {bad} is {values[bad]}. ")
                        + "Remove the point, or give it finite coordinates."
                );
            }
        }
    }

    /// <summary>Gets the number of points.</summary>
    public int Count { get; }

    /// <summary>Gets the number of coordinates of each point.</summary>
    public int Dimension { get; }

    /// <summary>
    /// Gets the distance in <see cref="Data"/> from one axis to the next: the count, padded to whole vectors.
    /// </summary>
    internal int Stride { get; }

    internal double[] Data { get; }

    internal Site? Site { get; private set; }

    /// <summary>Gets the diagonal of the bounding box.</summary>
    internal double Diameter => Math.Sqrt(Enumerable.Range(0, Dimension).Sum(axis => Math.Pow(Extent(axis), 2)));

    /// <summary>Tells whether they are unit vectors in 2-D or 3-D.</summary>
    internal bool IsOnUnitSphere =>
        Count > 0
        && Dimension is 2 or 3
        && this.All(p => Math.Abs(p.X * p.X + p.Y * p.Y + (Dimension == 3 ? p.Z * p.Z : 0) - 1) <= UnitTolerance);

    private (double Lowest, double Highest)[] Bounds =>
        field ??= [
            .. Enumerable
                .Range(0, Dimension)
                .Select(axis =>
                    Count == 0
                        ? (0, 0)
                        : (TensorPrimitives.Min(Coordinates(axis)), TensorPrimitives.Max(Coordinates(axis)))
                ),
        ];

    /// <summary>Gets the point at an index, counted from 0.</summary>
    public Point this[int index]
    {
        get
        {
            if ((uint)index >= (uint)Count)
            {
                throw new InputOutOfRangeException(nameof(index), index, $"The set has {Count} points.");
            }

            return new(Data, index, Stride, Dimension, Site);
        }
    }

    /// <summary>Makes points from a table with one point a row.</summary>
    /// <exception cref="ArgumentException">A coordinate is not finite.</exception>
    public static PointSet FromRows(double[,] rows)
    {
        ArgumentNullException.ThrowIfNull(rows);
        return Create(rows.GetLength(0), rows.GetLength(1), (i, axis) => rows[i, axis]);
    }

    /// <summary>Makes points from one array for each. There must be at least one.</summary>
    /// <exception cref="ArgumentException">The rows differ in length, or a coordinate is not finite.</exception>
    public static PointSet FromRows(IEnumerable<double[]> rows)
    {
        double[][] all = [.. rows];
        return Create(all.Length, CommonLength(all, nameof(rows)), (i, axis) => all[i][axis]);
    }

    /// <summary>Makes points from one array for each coordinate.</summary>
    /// <exception cref="ArgumentException">The columns differ in length, or a coordinate is not finite.</exception>
    public static PointSet FromColumns(params double[][] columns) =>
        new(CommonLength(columns, nameof(columns)), columns.Length, (values, axis) => columns[axis].CopyTo(values));

    /// <summary>Returns Halton points in the unit cube, with the first primes as bases.</summary>
    /// <param name="count">The number of points.</param>
    /// <param name="dimension">The number of coordinates.</param>
    /// <param name="start">The index of the first point in the sequence.</param>
    public static PointSet Halton(int count, int dimension, int start = 1)
    {
        Require.AtLeast(count, 0);
        Require.AtLeast(start, 0);
        int[] primes =
        [
            .. Enumerable
                .Range(2, int.MaxValue - 2)
                .Where(n => !Enumerable.Range(2, (int)Math.Sqrt(n) - 1).Any(d => n % d == 0))
                .Take(dimension),
        ];
        return Create(count, dimension, (i, axis) =>
        {
            long numerator = 0,
                denominator = 1;
            for (long rest = (long)start + i; rest > 0; rest /= primes[axis])
            {
                numerator = numerator * primes[axis] + rest % primes[axis];
                denominator *= primes[axis];
            }

            return (double)numerator / denominator;
        });
    }

    /// <summary>Returns Sobol points in the unit cube, in up to 8 dimensions.</summary>
    /// <param name="count">The number of points.</param>
    /// <param name="dimension">The number of coordinates.</param>
    /// <param name="start">The index of the first point in the sequence. Point 0 is the origin.</param>
    public static PointSet Sobol(int count, int dimension, int start = 1)
    {
        Require.AtLeast(count, 0);
        Require.AtLeast(start, 0);
        return RbfGen.Sobol.Points(count, dimension, start);
    }

    /// <summary>Returns every point's coordinate along an axis.</summary>
    public ReadOnlySpan<double> Coordinates(int axis)
    {
        if ((uint)axis >= (uint)Dimension)
        {
            throw new InputOutOfRangeException(nameof(axis), axis, $"The points have {Dimension} coordinate(s).");
        }

        return Data.AsSpan(axis * Stride, Count);
    }

    /// <summary>Returns the points at these indices, in this order.</summary>
    public PointSet Subset(IEnumerable<int> indices)
    {
        int[] chosen = indices as int[] ?? [.. indices];
        return new(chosen.Length, Dimension, (values, axis) =>
        {
            ReadOnlySpan<double> all = Coordinates(axis);
            for (int i = 0; i < chosen.Length; i++)
            {
                values[i] = (uint)chosen[i] < (uint)Count ? all[chosen[i]] : this[chosen[i]].X;
            }
        }) { Site = Site?.Subset(chosen) };
    }

    /// <summary>
    /// Returns the same points, each with a unit normal for <see cref="Point.Normal"/> and Op.Normal.
    /// </summary>
    public PointSet WithNormals(PointSet normals)
    {
        if (normals.Count != Count || normals.Dimension != Dimension)
        {
            throw new InputException(
                $"Give a normal with {Dimension} component(s) for each of the {Count} points.",
                nameof(normals)
            );
        }

        return With(new(normals, Site?.Clock, Site?.Materials));
    }

    /// <summary>Returns the value of a function at each point.</summary>
    public double[] Map(Func<Point, double> function) => [.. this.Select(function)];

    /// <inheritdoc/>
    public IEnumerator<Point> GetEnumerator() => Enumerable.Range(0, Count).Select(i => this[i]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    internal static PointSet Create(int count, int dimension, Func<int, int, double> coordinate) =>
        new(count, dimension, (values, axis) =>
        {
            for (int i = 0; i < count; i++)
            {
                values[i] = coordinate(i, axis);
            }
        });

    internal static PointSet Join(IEnumerable<PointSet> sets)
    {
        PointSet[] parts = [.. sets];
        return new(parts.Sum(part => part.Count), parts[0].Dimension, (values, axis) =>
        {
            foreach (PointSet part in parts)
            {
                part.Coordinates(axis).CopyTo(values);
                values = values[part.Count..];
            }
        });
    }

    internal PointSet At(Clock clock) => With(new(Site?.Normals, clock, Site?.Materials));

    internal PointSet WithMaterials(int[] materials) => With(new(Site?.Normals, Site?.Clock, materials));

    internal double Lowest(int axis) => Bounds[axis].Lowest;

    internal double Highest(int axis) => Bounds[axis].Highest;

    internal double Extent(int axis) => Highest(axis) - Lowest(axis);

    internal double Middle(int axis) => 0.5 * (Lowest(axis) + Highest(axis));

    /// <summary>Returns the rounding error of the coordinates along an axis.</summary>
    internal double Noise(int axis) => LastPlace * Math.Max(Math.Abs(Lowest(axis)), Math.Abs(Highest(axis)));

    [MethodImpl(Jit.Inline)]
    internal double SquaredDistance(int index, PointSet other, int otherIndex)
    {
        double sum = 0;
        for (int axis = 0; axis < Dimension; axis++)
        {
            double offset = Data[axis * Stride + index] - other.Data[axis * other.Stride + otherIndex];
            sum += offset * offset;
        }

        return sum;
    }

    internal void RequireDimension(int dimension, string argument, string others)
    {
        if (Dimension != dimension)
        {
            throw new InputException(
                $"The {argument} have {Dimension} coordinate(s), but the {others} have {dimension}. "
                    + "Give both the same dimension.",
                argument
            );
        }
    }

    private PointSet With(Site site)
    {
        var copy = (PointSet)MemberwiseClone();
        copy.Site = site;
        return copy;
    }

    private static int CommonLength(double[][] arrays, string argument)
    {
        if (arrays.Length == 0)
        {
            throw new InputException(
                "There is no array to take the size from. For no points, use FromRows(new double[0, dimension]).",
                argument
            );
        }

        if (Array.FindIndex(arrays, array => array.Length != arrays[0].Length) is var odd and >= 0)
        {
            throw new InputException(
                $"Array {odd} has {arrays[odd].Length} numbers, but array 0 has {arrays[0].Length}. "
                    + "Give all the same length.",
                argument
            );
        }

        return arrays[0].Length;
    }
}
