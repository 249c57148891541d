namespace RbfGen;

/// <summary>
/// This class finds the cells of a cubic lattice that a function's zero set passes through, by following it from seeds.
/// Coarser lattices go first, so that most values are asked for in a few large batches. The outermost points count as
/// outside, which closes the surface.
/// </summary>
internal sealed class Lattice(Func<PointSet, double[]> function, Vec origin, double spacing, int[] counts)
{
    private const int Bits = 20,
        Scanned = 24;
    public const int MostCells = 1 << (Bits - 1);

    /// <summary>For each face of a cell, its corners as bits.</summary>
    private static readonly int[] Faces = [0x55, 0xAA, 0x33, 0xCC, 0x0F, 0xF0];

    private readonly Dictionary<long, double> values = new(new Mixer());

    /// <summary>
    /// Packs a point's indices. A point is its three indices in one number, and a cell is its lowest corner. Bit k of a
    /// corner is its step along axis k.
    /// </summary>
    public static long Corner(long cell, int corner, int stride = 1) =>
        cell + stride * ((corner & 1) + ((long)(corner >> 1 & 1) << Bits) + ((long)(corner >> 2) << 2 * Bits));

    public static Dictionary<long, T> Table<T>() => new(new Mixer());

    public Vec Place(long point) => origin + new Vec(Index(point, 0), Index(point, 1), Index(point, 2)) * spacing;

    /// <summary>Returns the value at a point, which is positive infinity at the outermost points.</summary>
    public double Value(long point) => values[point];

    /// <summary>Returns the cells whose corners differ in sign, in rising order.</summary>
    public long[] Trace(PointSet seeds, ProgressMonitor monitor)
    {
        int stride = (int)
            System.Numerics.BitOperations.RoundUpToPowerOf2((uint)Workers.ChunkCount(counts.Max(), Scanned));
        IEnumerable<int> Along(int axis) =>
            Enumerable.Range(0, Workers.ChunkCount(counts[axis], stride)).Select(i => i * stride);
        int[][] seeded =
        [
            .. seeds.Select(p =>
                new[] { p.X - origin.X, p.Y - origin.Y, p.Z - origin.Z }
                    .Select((x, axis) => (int)Math.Clamp(x / spacing, 0, counts[axis] - 1))
                    .ToArray()
            ),
        ];
        long[] cells = [.. Along(0).SelectMany(x => Along(1).SelectMany(y => Along(2).Select(z => Key(x, y, z))))];
        for (; ; stride /= 2)
        {
            cells = Follow(
                cells.Concat(seeded.Select(at => Key(at[0] & -stride, at[1] & -stride, at[2] & -stride))),
                stride,
                monitor.Cancellation
            );
            monitor.Report(1.0 / stride / stride);
            if (stride == 1)
            {
                return [.. cells.Order()];
            }

            Memory.Require(
                2500.0 * cells.Length * stride * stride / 4,
                "A surface at this spacing",
                "Use a larger spacing."
            );
            cells =
            [
                .. cells.SelectMany(cell => Enumerable.Range(0, 8).Select(corner => Corner(cell, corner, stride / 2))),
            ];
        }
    }

    private static long Key(int x, int y, int z) => x + ((long)y << Bits) + ((long)z << 2 * Bits);

    private static int Index(long point, int axis) => (int)(point >> Bits * axis) & ((1 << Bits) - 1);

    private long[] Follow(IEnumerable<long> seeds, int stride, CancellationToken cancellation)
    {
        HashSet<long> seen = new(new Mixer());
        List<long> crossed = [];
        for (List<long> front = [.. seeds.Where(seen.Add)], next = []; front.Count > 0; (front, next) = (next, []))
        {
            Evaluate(front, stride);
            foreach (long cell in front)
            {
                cancellation.ThrowIfCancellationRequested();
                int inside = 0;
                for (int corner = 0; corner < 8; corner++)
                {
                    inside |= values[Corner(cell, corner, stride)] < 0 ? 1 << corner : 0;
                }

                crossed.AddRange(inside is 0 or 0xFF ? [] : [cell]);
                for (int face = 0; face < 6; face++)
                {
                    long neighbour = Corner(cell, 1 << face / 2, face % 2 == 0 ? -stride : stride);
                    next.AddRange(
                        (inside & Faces[face]) != 0 && (inside & Faces[face]) != Faces[face] && seen.Add(neighbour)
                            ? [neighbour]
                            : []
                    );
                }
            }
        }

        return [.. crossed];
    }

    private void Evaluate(List<long> cells, int stride)
    {
        bool IsInner(long point, int axis) => Index(point, axis) > 0 && Index(point, axis) < counts[axis];
        long[] wanted =
        [
            .. cells
                .SelectMany(cell => Enumerable.Range(0, 8).Select(corner => Corner(cell, corner, stride)))
                .Where(point =>
                    values.TryAdd(point, double.PositiveInfinity)
                    && IsInner(point, 0)
                    && IsInner(point, 1)
                    && IsInner(point, 2)
                ),
        ];
        double[] found =
            wanted.Length == 0 ? [] : function(PointSet.Create(wanted.Length, 3, (i, axis) => Place(wanted[i])[axis]));
        if (found.Length != wanted.Length || Numbers.FirstNotFinite(found) >= 0)
        {
            throw new InputException("The function must give one finite value for each point.");
        }

        foreach ((long point, double value) in wanted.Zip(found))
        {
            values[point] = value;
        }
    }

    /// <summary>This hashes a lattice's points, whose indices the default hash would fold onto one another.</summary>
    private sealed class Mixer : IEqualityComparer<long>
    {
        public bool Equals(long x, long y) => x == y;

        /// <summary>This is Fibonacci hashing: the top half of a multiple of 2^64 over the golden ratio.</summary>
        public int GetHashCode(long key) => (int)((ulong)key * 0x9E3779B97F4A7C15 >> 32);
    }
}
