using System.Numerics;

namespace RbfGen;

/// <summary>
/// These are the nodes round one place, coordinate by coordinate, so that a candidate is tested against a vector of
/// them at a time.
/// </summary>
internal sealed unsafe class Nearby(int dimension)
{
    /// <summary>A row for each coordinate, then the spacings, then the indices.</summary>
    private double[] rows = new double[128 * (dimension + 2)];
    private int capacity = 128;

    public int Count { get; private set; }

    public int Node(int i) => (int)rows[(dimension + 1) * capacity + i];

    public double Spacing(int i) => rows[dimension * capacity + i];

    public void Clear() => Count = 0;

    /// <summary>Adds those of the records (coordinates, spacing, index) that are within a radius of x.</summary>
    [MethodImpl(Jit.Hot)]
    public void Add(ReadOnlySpan<double> records, ReadOnlySpan<double> x, double radius)
    {
        int length = dimension + 2,
            count = Count;
        if (count + records.Length / length + Vector<double>.Count > capacity)
        {
            rows = [.. rows.Chunk(capacity).SelectMany(row => row.Concat(row))];
            capacity = 2 * capacity;
        }

        fixed (
            double* to = rows,
                first = records,
                centre = x
        )
        {
            // Every record is written, and only those that count are passed, so there is no branch to mispredict.
            for (double* record = first, end = first + records.Length; record < end; record += length)
            {
                double square = 0;
                double* slot = to + count;
                for (int axis = 0; axis < dimension; axis++, slot += capacity)
                {
                    *slot = record[axis];
                    double offset = record[axis] - centre[axis];
                    square += offset * offset;
                }

                slot[0] = record[dimension];
                slot[capacity] = record[dimension + 1];
                count += square <= radius * radius ? 1 : 0;
            }
        }

        Count = count;
    }

    /// <summary>
    /// Tells whether x is at least <paramref name="distance"/> from each node, and at least a share of that node's own
    /// spacing.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public bool IsClear(ReadOnlySpan<double> x, double distance, double share)
    {
        Vector<long> blocked = default;
        fixed (
            double* first = rows,
                centre = x
        )
        {
            for (int i = 0; i < Count; i += Vector<double>.Count)
            {
                Vector<double> square = default;
                double* row = first + i;
                for (int axis = 0; axis < dimension; axis++, row += capacity)
                {
                    Vector<double> offset = Vector.Load(row) - new Vector<double>(centre[axis]);
                    square += offset * offset;
                }

                Vector<double> limit = Vector.MaxNative(new(distance), Vector.Load(row) * share);
                blocked |=
                    Vector.LessThan(square, limit * limit)
                    & Vector.LessThan(Vector<long>.Indices, new Vector<long>(Count - i));
            }
        }

        return blocked == Vector<long>.Zero;
    }
}
