namespace RbfGen;

/// <summary>
/// This class finds the cells of a lattice in a box that a function's zero set passes through, by following it from
/// seeds. Coarser lattices go first, so that most values are asked for in a few large batches. One more layer of points
/// lies beyond the box and counts as outside, which closes the surface.
/// </summary>
internal sealed class Lattice
{
    public const int MostCells = 1 << (Bits - 1);

    /// <summary>An index takes this many bits, and the first scan has at most this many cells along an axis.</summary>
    private const int Bits = 20,
        Scanned = 24;

    /// <summary>
    /// A cell that the surface crosses takes about this many bytes, until its triangles are made even.
    /// </summary>
    private const double CellBytes = 2500;

    /// <summary>
    /// A side that passes a whole number of cells by this share of one is that number, but for rounding.
    /// </summary>
    private const double CellRounding = 1e-9;

    /// <summary>For each face of a cell, its corners as bits.</summary>
    private static readonly int[] Faces = [0x55, 0xAA, 0x33, 0xCC, 0x0F, 0xF0];

    private readonly Dictionary<long, double> values = new(new Mixer());
    private readonly Func<PointSet, double[]> function;
    private readonly Vec lower,
        upper;

    /// <summary>The cells along each axis, with the two beyond the box.</summary>
    private readonly int[] counts;

    /// <param name="function">Gives the value at each of many points. It is negative inside.</param>
    /// <param name="lower">The box's lowest corner.</param>
    /// <param name="upper">Its highest.</param>
    /// <param name="spacing">The longest side that a cell may have.</param>
    public Lattice(Func<PointSet, double[]> function, double[] lower, double[] upper, double spacing)
    {
        double[] within = [.. lower.Zip(upper, (low, high) => Math.Ceiling((high - low) / spacing - CellRounding))];
        if (
            lower.Length != 3
            || upper.Length != 3
            || !(spacing > 0)
            || !within.All(count => count is >= 2 and <= MostCells)
        )
        {
            throw new InputException(
                "Give the corners of a box in 3-D, and a spacing that divides each of its sides into 2 to "
                    + $"{MostCells} cells.",
                nameof(spacing)
            );
        }

        this.function = function;
        this.lower = Vec.Of(lower);
        this.upper = Vec.Of(upper);
        counts = Array.ConvertAll(within, count => (int)count + 2);
    }

    /// <summary>
    /// Packs a point's indices. A point is its three indices in one number, and a cell is its lowest corner. Bit k of a
    /// corner is its step along axis k.
    /// </summary>
    public static long Corner(long cell, int corner, int stride = 1) =>
        cell + stride * ((corner & 1) + ((long)(corner >> 1 & 1) << Bits) + ((long)(corner >> 2) << 2 * Bits));

    public static Dictionary<long, T> Table<T>() => new(new Mixer());

    public Vec Place(long point)
    {
        double Along(int axis) =>
            double.Lerp(lower[axis], upper[axis], (Index(point, axis) - 1.0) / (counts[axis] - 2));
        return new(Along(0), Along(1), Along(2));
    }

    /// <summary>
    /// Returns the face of the box that a cell lies beyond, or the surface for a cell within the box.
    /// </summary>
    public Sheets SheetOf(long cell)
    {
        for (int axis = 0; axis < 3; axis++)
        {
            int index = Index(cell, axis);
            if (index == 0 || index == counts[axis] - 1)
            {
                return (Sheets)((int)Sheets.FirstFace << (2 * axis + Math.Sign(index)));
            }
        }

        return Sheets.Surface;
    }

    /// <summary>Returns the value at a point, which is positive infinity beyond the box.</summary>
    public double Value(long point) => values[point];

    /// <summary>Returns the corners of a cell that are inside the solid, as bits.</summary>
    public int InnerCorners(long cell, int stride = 1)
    {
        int pattern = 0;
        for (int corner = 0; corner < 8; corner++)
        {
            pattern |= values[Corner(cell, corner, stride)] < 0 ? 1 << corner : 0;
        }

        return pattern;
    }

    /// <summary>Returns the cells whose corners differ in sign, in rising order.</summary>
    public long[] Trace(PointSet seeds, ProgressMonitor monitor)
    {
        int stride = (int)
            System.Numerics.BitOperations.RoundUpToPowerOf2((uint)Workers.ChunkCount(counts.Max(), Scanned));
        IEnumerable<int> Along(int axis) =>
            Enumerable.Range(0, Workers.ChunkCount(counts[axis], stride)).Select(i => i * stride);
        int CellAt(double x, int axis) =>
            1 + (int)((counts[axis] - 2) * Math.Clamp((x - lower[axis]) / (upper[axis] - lower[axis]), 0, 1));
        int[][] seeded = [.. seeds.Select(seed => seed.ToArray().Select(CellAt).ToArray())];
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
                CellBytes * cells.Length * stride * stride / 4,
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
                int inside = InnerCorners(cell, stride);

                if (inside is not (0 or 0xFF))
                {
                    crossed.Add(cell);
                }

                for (int face = 0; face < 6; face++)
                {
                    long neighbour = Corner(cell, 1 << face / 2, face % 2 == 0 ? -stride : stride);
                    bool isCrossed = (inside & Faces[face]) != 0 && (inside & Faces[face]) != Faces[face];
                    if (isCrossed && seen.Add(neighbour))
                    {
                        next.Add(neighbour);
                    }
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
