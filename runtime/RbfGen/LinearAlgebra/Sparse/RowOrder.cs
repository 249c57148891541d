namespace RbfGen;

/// <summary>
/// This class orders the rows of a square matrix so that its diagonal has no zero, preferring each row's largest
/// entries.
/// </summary>
internal static class RowOrder
{
    /// <summary>
    /// Returns the row to put in each place, or null if no order will do. Rows that have a diagonal entry start in
    /// their own places.
    /// </summary>
    public static int[]? WithDiagonal(SparseRows matrix)
    {
        int size = matrix.RowCount;
        IEnumerable<int> Choices(int row)
        {
            (int[] columns, double[] values) = matrix.Row(row);
            return Enumerable
                .Range(0, columns.Length)
                .Where(k => values[k] != 0)
                .OrderByDescending(k => Math.Abs(values[k]))
                .Select(k => columns[k]);
        }

        bool HasDiagonal(int row)
        {
            int k = matrix.ColumnsOf(row).IndexOf(row);
            return k >= 0 && matrix.ValuesOf(row)[k] != 0;
        }

        int[] rows = [.. Enumerable.Range(0, size).Select(row => HasDiagonal(row) ? row : -1)];
        foreach (int start in Enumerable.Range(0, size).Where(row => rows[row] < 0).ToArray())
        {
            // The shortest chain of rows, each taking the next one's place, that ends in a free place.
            Dictionary<int, int> before = [];
            var queue = new Queue<int>([-1]);
            int found = -1;
            while (found < 0 && queue.TryDequeue(out int place))
            {
                foreach (
                    int next in Choices(place < 0 ? start : rows[place])
                        .Where(next => found < 0 && before.TryAdd(next, place))
                )
                {
                    found = rows[next] < 0 ? next : -1;
                    queue.Enqueue(next);
                }
            }

            if (found < 0)
            {
                return null;
            }

            for (int place = found; place >= 0; place = before[place])
            {
                rows[place] = before[place] < 0 ? start : rows[before[place]];
            }
        }

        return rows;
    }
}
