namespace RbfGen;

/// <summary>This is a view of a dense matrix in pinned or native memory. One of its two steps is 1.</summary>
internal readonly unsafe struct Block<T>(T* start, int rows, int columns, nint rowStep, nint columnStep)
    where T : unmanaged, ILanes<T>
{
    /// <summary>A column-major matrix with no padding.</summary>
    public Block(T* start, int rows, int columns)
        : this(start, rows, columns, 1, rows) { }

    public T* Start => start;

    public int Rows => rows;

    public int Columns => columns;

    public nint RowStep => rowStep;

    public nint ColumnStep => columnStep;

    public Block<T> Transposed => new(start, columns, rows, columnStep, rowStep);

    public ref T this[int row, int column]
    {
        [MethodImpl(Jit.Inline)]
        get => ref *At(row, column);
    }

    public Block<T> this[Range rowRange, Range columnRange]
    {
        get
        {
            ((int row, int height), (int column, int width)) = (
                rowRange.GetOffsetAndLength(rows),
                columnRange.GetOffsetAndLength(columns)
            );
            return new(At(row, column), height, width, rowStep, columnStep);
        }
    }

    [MethodImpl(Jit.Inline)]
    public T* At(int row, int column) => start + row * rowStep + column * columnStep;

    /// <summary>Returns a column of a column-major matrix.</summary>
    public Span<T> Column(int column) => new(At(0, column), rows);

    public Block<T> ColumnBlock(int column) => new(At(0, column), rows, 1, rowStep, columnStep);

    public void CopyTo(Block<T> destination)
    {
        for (int j = 0; j < columns; j++)
        {
            Column(j).CopyTo(destination.Column(j));
        }
    }

    [MethodImpl(Jit.Hot)]
    public void TransposeTo(Block<T> destination)
    {
        for (int j = 0; j < columns; j++)
        {
            for (int i = 0; i < rows; i++)
            {
                destination[j, i] = this[i, j];
            }
        }
    }

    public void Clear()
    {
        for (int j = 0; j < columns; j++)
        {
            Column(j).Clear();
        }
    }

    /// <summary>Copies the lower triangle onto the upper, tile by tile.</summary>
    [MethodImpl(Jit.Hot)]
    public void Mirror()
    {
        const int Tile = 32;
        for (int left = 0; left < columns; left += Tile)
        {
            for (int i = left + 1; i < rows; i++)
            {
                for (int j = left; j < Math.Min(i, left + Tile); j++)
                {
                    this[j, i] = this[i, j];
                }
            }
        }
    }
}
