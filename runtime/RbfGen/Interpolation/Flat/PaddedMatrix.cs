namespace RbfGen;

/// <summary>
/// This is a small column-major matrix whose columns are padded to whole tiles of vectors. Its products have no tails,
/// no packing and no horizontal sums, which is most of the time that <see cref="Blas{T}"/> takes on 30 rows.
/// </summary>
internal sealed unsafe class PaddedMatrix<V, T>
    where V : unmanaged, ILanes<V>
    where T : unmanaged, ILanes<T>
{
    /// <summary>This many sums run side by side.</summary>
    private const int TileVectors = 4;

    private readonly T[] pinned;
    private readonly T* start;

    public PaddedMatrix(int rows, int columns)
    {
        const int CacheLine = 64;
        Height = Workers.ChunkCount(rows, Tile) * Tile;
        Columns = columns;
        pinned = GC.AllocateArray<T>(Height * columns + CacheLine / sizeof(T), pinned: true);
        start = (T*)(((nint)Unsafe.AsPointer(ref pinned[0]) + CacheLine - 1) & -CacheLine);
    }

    /// <summary>Gets the number of rows with the padding.</summary>
    public int Height { get; }

    public int Columns { get; }

    private static int Tile => TileVectors * V.Count;

    /// <summary>Gets a column.</summary>
    public T* this[int column]
    {
        [MethodImpl(Jit.Inline)]
        get => start + column * Height;
    }

    public void Clear(int column) => new Span<T>(this[column], Height).Clear();

    /// <summary>Adds to y, of the full height, a factor times the sum of x[j] times column first + j.</summary>
    public void AddTo(T* y, double factor, T* x, int first, int count) => AddTo(y, factor, x, first, count, 0, Height);

    /// <summary>Does the same for some rows. Other rows of their tiles change too.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddTo(T* y, double factor, T* x, int first, int count, int top, int bottom)
    {
        for (int row = top - top % Tile; row < bottom; row += Tile)
        {
            V a = 0,
                b = 0,
                c = 0,
                d = 0;
            T* column = this[first] + row;
            for (int j = 0; j < count; j++, column += Height)
            {
                V weight = V.Broadcast(x + j);
                a = V.Fma(V.Load(column), weight, a);
                b = V.Fma(V.Load(column + V.Count), weight, b);
                c = V.Fma(V.Load(column + 2 * V.Count), weight, c);
                d = V.Fma(V.Load(column + 3 * V.Count), weight, d);
            }

            Add(y + row, factor, a);
            Add(y + row + V.Count, factor, b);
            Add(y + row + 2 * V.Count, factor, c);
            Add(y + row + 3 * V.Count, factor, d);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Add(T* y, double factor, V sum) => V.Store(y, V.Fma(factor, sum, V.Load(y)));
}
