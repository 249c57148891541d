namespace RbfGen;

/// <summary>
/// This class gathers the rows of a sparse matrix, one after another. Entries in the same column of a row are added up.
/// </summary>
internal sealed class RowBuilder(int columnCount)
{
    /// <summary>One more than where a column was last stored.</summary>
    private readonly int[] places = new int[columnCount];
    private int[] columns = new int[1024];
    private double[] values = new double[1024];
    private int start,
        count;

    [MethodImpl(Jit.Inline)]
    public void Add(int column, double value)
    {
        int place = places[column] - 1;
        if (place >= start && place < count && columns[place] == column)
        {
            values[place] += value;
            return;
        }

        if (count == columns.Length)
        {
            Grow();
        }

        columns[count] = column;
        values[count] = value;
        places[column] = ++count;
    }

    /// <summary>Adds a multiple of a matrix's row, moved <paramref name="offset"/> columns to the right.</summary>
    [MethodImpl(Jit.Hot)]
    public RowBuilder Add(SparseRows matrix, int row, double factor, int offset = 0)
    {
        int[] from = matrix.Columns;
        double[] entries = matrix.Values;
        for (int k = matrix.Starts[row], end = matrix.Starts[row + 1]; k < end; k++)
        {
            Add(from[k] + offset, factor * entries[k]);
        }

        return this;
    }

    /// <summary>
    /// Makes the whole row from a multiple of a matrix's row, whose columns get new and distinct numbers. It returns
    /// whether any was left out, for a negative number.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public bool AddRenumbered(SparseRows matrix, int row, double factor, int[] numbers)
    {
        ReadOnlySpan<int> from = matrix.ColumnsOf(row);
        ReadOnlySpan<double> entries = matrix.ValuesOf(row);
        while (count + from.Length > columns.Length)
        {
            Grow();
        }

        int[] to = columns;
        double[] products = values;
        int end = count;
        for (int k = 0; k < from.Length; k++)
        {
            to[end] = numbers[from[k]];
            products[end] = factor * entries[k];
            end += to[end] >= 0 ? 1 : 0;
        }

        count = end;
        return count - start < from.Length;
    }

    /// <summary>Ends a row, and returns its length.</summary>
    public int EndRow(bool sorts)
    {
        int length = count - start;
        if (sorts)
        {
            SparseRows.Sort(columns.AsSpan(start, length), values.AsSpan(start, length));
        }

        start = count;
        return length;
    }

    /// <summary>Returns the entries of the rows since the last call.</summary>
    public (int[] Columns, double[] Values) Take()
    {
        (int[], double[]) taken = (columns[..count], values[..count]);
        start = 0;
        count = 0;
        return taken;
    }

    private void Grow()
    {
        Array.Resize(ref columns, 2 * columns.Length);
        Array.Resize(ref values, columns.Length);
    }
}
