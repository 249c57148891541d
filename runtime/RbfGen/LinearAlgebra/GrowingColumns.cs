namespace RbfGen;

/// <summary>This is a matrix that gains columns a slab at a time, so that none is ever moved.</summary>
/// <param name="rows">The number of rows, which is also the most columns that it will need.</param>
internal sealed unsafe class GrowingColumns(int rows) : IDisposable
{
    /// <summary>A slab has about this many entries, and at least enough columns for a quick product.</summary>
    private const int SlabEntries = 4_000_000,
        NarrowestSlab = 16;

    private readonly int width = Math.Min(rows, Math.Max(NarrowestSlab, SlabEntries / rows));
    private readonly List<Dense<Real64>> slabs = [];

    public ref Real64 this[int row, int column] => ref Column(column)[row, 0];

    public Block<Real64> Column(int column) => slabs[column / width].All.ColumnBlock(column % width);

    /// <summary>Returns the columns from one to the end of its slab, which is added if it is new.</summary>
    public Block<Real64> RoomAt(int column, string work, string cure)
    {
        if (column == slabs.Count * width)
        {
            Memory.Require((double)sizeof(Real64) * rows * (column + width), work, cure);
            slabs.Add(new(rows, width));
        }

        return slabs[column / width].All[.., (column % width)..];
    }

    /// <summary>Returns some rows of the first columns.</summary>
    public Dense<Real64> Picked(IReadOnlyList<int> picks, int columns)
    {
        Dense<Real64> picked = new(picks.Count, columns);
        foreach ((Range range, Block<Real64> slab) in Slabs(columns))
        {
            using Dense<Real64> part = slab.Picked(picks);
            part.All.CopyTo(picked.All[.., range]);
        }

        return picked;
    }

    /// <summary>Returns the first columns, in the blocks that hold them.</summary>
    public IEnumerable<(Range Range, Block<Real64> Slab)> Slabs(int columns)
    {
        for (int first = 0; first < columns; first += width)
        {
            int count = Math.Min(width, columns - first);
            yield return (first..(first + count), slabs[first / width].All[.., ..count]);
        }
    }

    public void Dispose() => slabs.ForEach(slab => slab.Dispose());
}
