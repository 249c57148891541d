namespace RbfGen;

/// <summary>
/// This is a column-major matrix that owns its memory. Pages that are never written, as above a diagonal, are never
/// mapped.
/// </summary>
internal sealed unsafe class Dense<T> : IDisposable
    where T : unmanaged, ILanes<T>
{
    private readonly Buffer<T> buffer;

    /// <summary>An uninitialised matrix.</summary>
    public Dense(int rows, int columns)
    {
        // Columns start on cache lines, an odd number of them apart, so that a row does not crowd one cache set.
        int line = 64 / sizeof(T);
        nint step = (Workers.ChunkCount(rows, line) | 1) * line;
        buffer = new(step * (long)columns);
        All = new(buffer.Pointer, rows, columns, 1, step);
    }

    public Dense(ReadOnlySpan<T> columnMajor, int rows, int columns)
        : this(rows, columns)
    {
        for (int j = 0; j < columns; j++)
        {
            columnMajor.Slice(j * rows, rows).CopyTo(All.Column(j));
        }
    }

    public Block<T> All { get; }

    public static Dense<T> Zero(int rows, int columns)
    {
        var zero = new Dense<T>(rows, columns);
        zero.buffer.Cleared();
        return zero;
    }

    public T[] ToArray()
    {
        var values = new T[All.Rows * All.Columns];
        for (int j = 0; j < All.Columns; j++)
        {
            All.Column(j).CopyTo(values.AsSpan(j * All.Rows));
        }

        GC.KeepAlive(this);
        return values;
    }

    public void Dispose() => buffer.Dispose();
}
